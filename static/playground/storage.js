// JSON in the browser's storage. Where that is full or switched off, the page works on and only forgets more.

function shelf(area) {
  const attempt = (action) => {
    try {
      return action(window[area]);
    } catch {
      return null;
    }
  };
  return {
    read: (name) => attempt((storage) => JSON.parse(storage.getItem(`gesso.${name}`))),
    write: (name, value) => attempt((storage) => storage.setItem(`gesso.${name}`, JSON.stringify(value))),
    remove: (name) => attempt((storage) => storage.removeItem(`gesso.${name}`)),
    clear: () => attempt((storage) => storage.clear()),
  };
}

/** Outlives a reload, but not the tab. */
export const tab = shelf("sessionStorage");
export const device = shelf("localStorage");
