import { asList, asObject } from "./json.js";

/**
 * A place in the model's entry, which need not exist yet. The form changes the entry only through slots, and only
 * the key that a control stands for, so whatever it has no control for stays as it is.
 */
export class Slot {
  constructor(path, get, set) {
    Object.assign(this, { path, get, set });
  }

  at(key) {
    const parent = typeof key === "number" ? asList : asObject;
    const set = (value) => {
      const holder = parent(this.get());
      if (value === undefined) delete holder[key];
      else holder[key] = value;
      this.set(holder);
    };
    const get = () => (Object.hasOwn(parent(this.get()), key) ? this.get()[key] : undefined);
    return new Slot(this.path ? `${this.path}.${key}` : String(key), get, set);
  }

  /** The first of these keys that is there, or else the first. */
  atOneOf(keys) {
    return this.at(keys.find((key) => this.at(key).get() !== undefined) ?? keys[0]);
  }

  /** The same place, with a short form spelled out. It is stored that way only once it is edited. */
  spelledOut(expand) {
    return new Slot(this.path, () => expand(this.get()), this.set);
  }

  items() {
    return asList(this.get()).map((_, index) => this.at(index));
  }

  keys() {
    return Object.keys(asObject(this.get()));
  }

  append(item) {
    this.set([...asList(this.get()), item]);
  }

  removeAt(index) {
    const rest = asList(this.get()).toSpliced(index, 1);
    this.set(rest.length ? rest : undefined);
  }

  move(from, to) {
    const items = asList(this.get());
    this.set(items.toSpliced(from, 1).toSpliced(to, 0, items[from]));
  }
}
