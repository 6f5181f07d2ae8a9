// Small helpers for the document. Strings only ever become text nodes.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function el(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} className @param {() => unknown} action @param {(Node | string)[]} children */
export function button(className, action, ...children) {
  const made = el("button", className, ...children);
  made.onclick = action;
  return made;
}

/** Whether a pointer is down. A panel rebuilt meanwhile would lose the click. */
export const pointer = { down: false };
addEventListener("pointerdown", (e) => {
  pointer.down = true;
  tip(e, "");
}, true);
for (const type of ["pointerup", "pointercancel", "blur"]) {
  addEventListener(type, () => setTimeout(() => (pointer.down = false)));
}

/**
 * Replaces a panel's children, and keeps the keyboard's focus in its place.
 * @param {HTMLElement} panel @param {Node[]} children
 */
export function refill(panel, children) {
  const focused = [...panel.querySelectorAll("button")].findIndex((b) => b === document.activeElement);
  panel.replaceChildren(...children);
  panel.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
}

const grouped = new Intl.NumberFormat("en");
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {number} value */
export const number = (value) => grouped.format(value);

/** @param {number} value */
export const short = (value) => compact.format(value);

/** @param {number} micros */
export function duration(micros) {
  const size = Math.abs(micros);
  return size < 1e3 ? `${micros} µs` : size < 1e6 ? `${(micros / 1e3).toFixed(2)} ms` : `${(micros / 1e6).toFixed(3)} s`;
}

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/**
 * Returns how many of the first `length` indices pass a test that holds up to some point.
 * @param {number} length @param {(i: number) => boolean} test
 */
export function bisect(length, test) {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >> 1;
    if (test(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Shows text beside the pointer, or hides it.
 * @param {MouseEvent} e @param {string} text
 */
export function tip(e, text) {
  const box = byId("tip");
  box.hidden = !text;
  box.textContent = text;
  box.style.left = `${clamp(e.clientX + 14, 0, innerWidth - box.offsetWidth - 4)}px`;
  box.style.top = `${e.clientY + 18 + box.offsetHeight > innerHeight ? e.clientY - box.offsetHeight - 8 : e.clientY + 18}px`;
}
