// Lets one module announce something without knowing who listens.

export function signal() {
  const listeners = [];
  return {
    listen: (listener) => listeners.push(listener),
    send: (...details) => listeners.forEach((listener) => listener(...details)),
  };
}
