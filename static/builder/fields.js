// Controls that each edit one key of an entry, and the card that holds them.

import { all, button, fill, h, icon, iconButton, lasting, say } from "./dom.js";
import { idsIn, rename } from "./names.js";
import { addressOf } from "./notices.js";
import { HANDLE, get, isOn, remove, set } from "./outline.js";
import { changed, draft, emit, fresh, redraw, restructured, start } from "./store.js";

let made = 0;
const unfolded = new Set();

export const row = (...fields) => h("div.fields", null, fields);

export function field(label, control, { at, hint, look = "" } = {}) {
  control.id = `field-${++made}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(`div.control${look}`, { "data-at": at },
    h("label", { for: control.id }, label), control, hint && h("p.note", { id: `${control.id}-hint` }, hint));
}

// `after` runs between the edit and its saving. `lines` makes a box that grows with its text.
export function textInput(entry, key, { lines, after, ...attributes } = {}) {
  const at = addressOf(entry, key);
  const oninput = ({ target }) => {
    set(entry, key, target.value.trim() && target.value);
    after?.(target.value);
    changed(at);
  };
  return h(lines ? "textarea" : "input", { value: get(entry, key) ?? "", rows: lines, dir: "auto", autocomplete: "off", "data-key": at, oninput, ...attributes });
}

export function text(entry, key, label, { hint, look, ...more } = {}) {
  return field(label, textInput(entry, key, more), { at: addressOf(entry, key), hint, look });
}

export const number = (entry, key, label, more) => text(entry, key, label, { look: ".slim", inputmode: "decimal", ...more });

// `choices` holds [value, words], or [heading, choices] for a group.
export function select(choices, value, onpick, attributes) {
  const option = ([name, words]) =>
    Array.isArray(words) ? words.length > 0 && h("optgroup", { label: name }, words.map(option)) : h("option", { value: name }, words);
  const control = h("select", { onchange: () => onpick(control.value), ...attributes }, choices.filter(Boolean).map(option));
  if (![...control.options].some((each) => each.value === value)) control.prepend(h("option", { value }, value || "Choose…"));
  control.value = value;
  return control;
}

export function choice(entry, key, label, choices, { hint, look, after } = {}) {
  const at = addressOf(entry, key);
  const pick = (value) => {
    set(entry, key, value);
    after?.(value);
    restructured();
  };
  return field(label, select(choices, get(entry, key) ?? "", pick, { "data-key": at }), { at, hint, look });
}

export function box(label, checked, onpick, key, at) {
  const onchange = ({ target }) => {
    onpick(target.checked);
    restructured();
  };
  return h("div.box", { "data-at": at }, h("label", null, h("input", { type: "checkbox", checked, onchange, "data-key": key }), h("span", null, label)));
}

export function tick(entry, key, label, usually = false) {
  const at = addressOf(entry, key);
  const isTicked = get(entry, key) === undefined ? usually : isOn(get(entry, key));
  return box(label, isTicked, (on) => set(entry, key, on === usually ? "" : String(on)), at, at);
}

export const isUnfolded = (name) => unfolded.has(name);

export function toggle(name) {
  if (!unfolded.delete(name)) unfolded.add(name);
  redraw();
}

// A fold stays as it was left, from one card to the next.
export function fold(title, ...content) {
  const ontoggle = ({ target }) => (target.open ? unfolded.add(title) : unfolded.delete(title));
  return h("details.extras", { open: unfolded.has(title), ontoggle }, h("summary", { "data-key": `fold:${title}` }, title), content);
}

// Keeps the id that is on screen up to date. To redraw would take the cursor, or a click, from under the user.
export function showId(entry) {
  for (const place of all("#panel [data-id]")) place[place.matches("input") ? "value" : "textContent"] = entry.id;
}

export function idField(entry) {
  const onchange = ({ target }) => {
    const id = target.value.trim();
    if (id === entry.id) return;
    if (!id || /[{}]/.test(id) || idsIn(draft.form).has(id)) {
      say(idsIn(draft.form).has(id) ? `Something else already has the id “${id}”.` : "An id cannot be empty, or hold { or }.");
      return (target.value = entry.id ?? "");
    }
    fresh.delete(entry[HANDLE]);
    if (entry.id) rename(draft.form, new Map([[entry.id, id]]));
    entry.id = id;
    changed();
    say(`Renamed to “${id}”, in every rule and score too.`);
    showId(entry);
  };
  const at = addressOf(entry, "id");
  const hint = Object.hasOwn(start.readers, entry.id) ? `“${start.readers[entry.id]}” reads it by this id.`
    : Object.hasOwn(start.published, entry.id) ? "Answers already given stay under the old id." : "Its column in exports, and its name in rules.";
  return field("Id", h("input.mono", { value: entry.id ?? "", maxlength: 255, spellcheck: "false", "data-key": at, "data-id": true, onchange }), { at, hint });
}

export function openCard(entry, focus = `first:${entry[HANDLE]}`) {
  draft.open = entry[HANDLE];
  redraw(focus);
  emit("opened");
}

export function closeCard() {
  const handle = draft.open;
  draft.open = null;
  redraw(`row:${handle}`);
}

// One line until it is opened. `body` and `tools` are functions, as only one card is open at a time.
export function card(entry, { mark, title, summary, tools, body, below, look = "", ...attributes }) {
  const handle = entry[HANDLE];
  const item = lasting(`card:${handle}`, () => h(`li.entry${look}`, { "data-at": handle }));
  item.classList.toggle("open", draft.open === handle);
  const badge = () => h("span.badge", null, mark);
  if (draft.open !== handle) {
    const facts = [summary].flat().filter(Boolean);
    const words = () => [badge(), h("span.words", { dir: "auto" }, title || h("i", null, "No words yet")), h("span.summary", null, facts)];
    const make = () => button(words(), () => openCard(entry), { look: "line", key: `row:${handle}`, ...attributes });
    const line = lasting(`line:${handle}`, make, [typeof mark, title, ...facts.map((each) => each.textContent ?? each)].join("\n"));
    if (typeof mark === "string" && line.firstChild.textContent !== mark) line.firstChild.textContent = mark;
    return fill(item, line, below);
  }
  const id = h("code.id", { "data-id": true }, entry.id);
  const head = h("div.head", attributes, badge(), entry.id && id, h("span.tools", null, tools(), iconButton("fold", "Close (Escape)", closeCard)));
  return fill(item, head, h("div.opened", { "data-first": handle }, body()), below);
}

// A section of a tab: the entries under one key of the outline, and a button that adds another.
export function section(key, { title, about, adding, make, describe }) {
  const list = draft.form[key] ?? [];
  const add = () => {
    const entry = make();
    (draft.form[key] ??= []).push(entry);
    draft.open = entry[HANDLE];
    restructured(`first:${entry[HANDLE]}`);
  };
  const tools = (entry, index) => () => [
    index > 0 && iconButton("up", "Move up", () => (list.splice(index - 1, 2, entry, list[index - 1]), restructured()), { key: "up" }),
    iconButton("delete", "Delete", () => {
      const refusal = describe(entry).needed;
      if (refusal) return say(refusal);
      remove(list, entry);
      if (!list.length) delete draft.form[key];
      restructured(`add:${key}`);
      say("Deleted. Undo brings it back.");
    }),
  ];
  const cards = list.map((entry, index) => {
    const { picture, needed, ...described } = describe(entry);
    return card(entry, { mark: icon(picture), tools: tools(entry, index), ...described });
  });
  return h("section", { "data-at": key }, h("h2", null, title), h("p.note", null, about),
    cards.length > 0 && h("ol.entry-list", null, cards), h("p.adding", null, button(adding, add, { picture: "add", key: `add:${key}` })));
}
