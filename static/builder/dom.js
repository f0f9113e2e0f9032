// Making elements. A user's words only ever go in as text.

export const byId = (id) => document.getElementById(id);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const shortened = (text, most = 70) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

// h("button.small", { onclick }, "Save"). What is null, undefined or false is left out.
export function h(name, attributes, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  for (const [key, value] of Object.entries(attributes ?? {})) {
    if (value == null || value === false) continue;
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key === "value" || key === "checked") element[key] = value;
    else element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, children);
}

// Children that are there already are left alone, so that the browser need not lay them out again.
export function fill(element, ...children) {
  const wanted = children.flat(Infinity).filter(Boolean);
  if (element.firstChild) {
    const staying = new Set(wanted);
    for (const child of [...element.childNodes]) if (!staying.has(child)) child.remove();
  }
  let next = element.firstChild;
  for (const child of wanted) {
    if (child === next) next = next.nextSibling;
    else if (next) next.before(child);
    else element.append(child);
  }
  return element;
}

const lastingElements = new Map();

// The same element each time it is asked for under `key`, until `content` differs. It keeps a long form quick.
export function lasting(key, make, content) {
  const held = lastingElements.get(key);
  if (!held || held.content !== content) lastingElements.set(key, { element: make(), content });
  return lastingElements.get(key).element;
}

export function icon(name) {
  const picture = byId("icon").content.firstElementChild.cloneNode(true);
  picture.firstElementChild.setAttribute("href", `#icon-${name}`);
  return picture;
}

// `key` is how focus finds a control again after the page is redrawn.
export function button(words, onclick, { key, picture, look = "quiet", ...more } = {}) {
  return h(`button.${look}`, { type: "button", onclick, "data-key": key, ...more }, picture && icon(picture), words);
}

export function iconButton(picture, words, onclick, more) {
  return button("", onclick, { picture, look: "icon-button", "aria-label": words, title: words, ...more });
}

let fading;

// A line that is shown for a while, and read out.
export function say(words) {
  clearTimeout(fading);
  fill(byId("said"), h("p", null, words));
  fading = setTimeout(() => fill(byId("said")), 3000 + 60 * words.length);
}
