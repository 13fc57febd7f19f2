// Describes elements as values and updates the page to match, in place, so that focus and selection survive.
// Text only ever becomes text nodes: nothing here can turn a label into markup.

export function h(tag, props, ...children) {
  return { tag, props: props ?? {}, children: children.flat(Infinity) };
}

/** Make `parent` hold `nodes`. `afterEvent` runs after each of their `on…` handlers. */
export function patch(parent, nodes, afterEvent = () => {}) {
  nodes.forEach((node, index) => {
    const old = parent.childNodes[index];
    const fresh = node?.tag ? element(old, node, afterEvent) : text(old, node);
    if (!old) parent.append(fresh);
    else if (fresh !== old) old.replaceWith(fresh);
  });
  while (parent.childNodes.length > nodes.length) parent.lastChild.remove();
}

// What is left out (false, null) becomes empty text, which keeps its siblings in their places.
function text(old, node) {
  const data = node === false || node == null ? "" : String(node);
  return old?.nodeType === Node.TEXT_NODE && old.data === data ? old : document.createTextNode(data);
}

const lastProps = new WeakMap();

function element(old, { tag, props, children }, afterEvent) {
  const reusable = old?.localName === tag && lastProps.has(old) && lastProps.get(old).id === props.id;
  const target = reusable ? old : document.createElement(tag);
  const before = lastProps.get(target) ?? {};
  const { value, checked, ...others } = props;
  for (const name of Object.keys({ ...before, ...others })) {
    const wanted = others[name];
    if (name.startsWith("on")) target[name] = wanted ? (event) => (wanted(event), afterEvent(event)) : null;
    else if (wanted === before[name]) continue;
    else if (wanted === false || wanted == null) target.removeAttribute(name);
    else target.setAttribute(name, wanted === true ? "" : wanted);
  }
  lastProps.set(target, others);
  patch(target, children, afterEvent);
  // What is being typed, such as "0." or "4, ", stays as it is until the field is left.
  const typing = target === document.activeElement && tag !== "select";
  if (value !== undefined && !typing && (tag === "option" || target.value !== value)) target.value = value;
  if (checked !== undefined) target.checked = checked;
  return target;
}
