// Objects that know who has read them, so that a drawing need not list what it depends on.

/** @type {Set<() => void>} */
const stale = new Set();
/** @type {(() => void) | null} */
let reader = null;

/**
 * Assigning to a field of the result runs again whatever read that field inside `follow`.
 * Only the assignment is seen, so replace a list or a table; do not change it in place.
 * @template {Record<string | symbol, any>} T
 * @param {T} fields
 * @returns {T}
 */
export function observed(fields) {
  const readers = new Map();
  return new Proxy(fields, {
    get(target, name) {
      if (reader) readers.set(name, (readers.get(name) ?? new Set()).add(reader));
      return target[name];
    },
    set(target, name, value) {
      if (Object.is(target[name], value)) return true;
      Reflect.set(target, name, value);
      readers.get(name)?.forEach(schedule);
      readers.delete(name);
      return true;
    },
  });
}

function schedule(show) {
  if (!stale.size) queueMicrotask(redraw);
  stale.add(show);
}

/** Brings the page up to date at once, as is needed before giving the focus to something new. */
export function redraw() {
  for (const show of stale) {
    stale.delete(show);
    const outer = reader;
    reader = show;
    try {
      show();
    } catch (error) {
      reportError(error); // One broken panel must not freeze the stops.
    }
    reader = outer;
  }
}

/**
 * Runs `show` soon, and again whenever an observed field that it read changes.
 * @param {() => void} show
 * @returns {() => void} Asks for another run.
 */
export function follow(show) {
  schedule(show);
  return () => schedule(show);
}
