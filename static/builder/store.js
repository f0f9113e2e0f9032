// The draft as it stands in this window, and the steps that can be undone.

import { byId, say } from "./dom.js";
import { merge } from "./merge.js";
import { idFrom, idsIn, idsUsed, rename } from "./names.js";
import { HANDLE, clone, entriesIn, newEntry, remove, rowsOf, same, siblingsOf } from "./outline.js";

const MOST_STEPS = 200;
const TYPING_PAUSE = 1500;

export const start = JSON.parse(byId("start").textContent);
export const draft = { form: clone(start.outline), faults: start.faults, tab: "questions", open: null };

// The handles of what was added in this window, with ids that still follow their words.
export const fresh = new Set();

const events = new EventTarget();
export const on = (name, listener) => events.addEventListener(name, (event) => listener(event.detail));
export const emit = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));

// `focus` is the key of the control to go to.
export const redraw = (focus) => emit("redraw", focus);
export const find = (handle) => entriesIn(draft.form).find((entry) => entry[HANDLE] === handle);

const steps = { undo: [], redo: [] };
let current = clone(draft.form);

export const canStep = (way) => steps[way].length > 0;

// Follows any change to `draft.form`. Typing in one field, named by `typingIn`, is a single step until it pauses.
export function changed(typingIn) {
  rowsOf(draft.form);
  if (same(current, draft.form)) return;
  const [before, last] = [current, steps.undo.at(-1)];
  current = clone(draft.form);
  const step = { after: current, typingIn, at: Date.now(), tab: draft.tab, open: draft.open };
  if (typingIn && last?.typingIn === typingIn && last.after === before && step.at - last.at < TYPING_PAUSE) Object.assign(last, step);
  else steps.undo = [...steps.undo.slice(1 - MOST_STEPS), { before, ...step }];
  steps.redo = [];
  emit("changed");
}

// A change that alters what is on screen.
export function restructured(focus) {
  changed();
  redraw(focus);
}

// Takes up an outline that has someone else's work in it. That is no step of this editor's.
export function takeUp(form) {
  draft.form = form;
  current = clone(form);
  redraw();
}

// `way` is "undo" or "redo". Only this editor's own step is taken back, whatever has come in since.
export function step(way) {
  const taken = steps[way].pop();
  if (!taken) return;
  const [from, to] = way === "undo" ? [taken.after, taken.before] : [taken.before, taken.after];
  steps[way === "undo" ? "redo" : "undo"].push({ ...taken, typingIn: null });
  Object.assign(draft, { tab: taken.tab, open: taken.open });
  takeUp(same(from, current) ? clone(to) : merge(from, to, current).form);
  emit("changed");
  say(way === "undo" ? "Undone." : "Redone.");
}

export function newFresh(keys) {
  const entry = newEntry(keys);
  fresh.add(entry[HANDLE]);
  return entry;
}

// A new id must not be taken for an old one: by a rule that still names it, or by answers that are stored under it.
export function takenIds() {
  return new Set([...idsIn(draft.form), ...idsUsed(draft.form), ...Object.keys(start.published)]);
}

export function followWords(entry, words, fallback) {
  if (!fresh.has(entry[HANDLE])) return;
  if (idFrom(words, new Set(), fallback) === entry.id) return;
  const taken = takenIds();
  taken.delete(entry.id);
  const id = idFrom(words, taken, fallback);
  if (id !== entry.id) rename(draft.form, new Map([[entry.id, id]]));
}

// A question that has just been added and has no words yet.
export function isUntouched(entry) {
  return fresh.has(entry[HANDLE]) && !(entry.text || entry.hint || entry.show_if || entry.image || entry.options?.some((each) => each.label));
}

const isWritten = (option) => option.label || !fresh.has(option[HANDLE]);

// Takes away the blank lines of the cards that are closed.
export function dropBlanks() {
  for (const entry of [...rowsOf(draft.form), ...(draft.form.answers ?? [])]) {
    if (entry[HANDLE] === draft.open) continue;
    if (isUntouched(entry) && !draft.form.answers?.includes(entry)) remove(siblingsOf(draft.form, entry), entry);
    else if (entry.options) entry.options = entry.options.filter(isWritten);
  }
}

// The outline to save. The blank line that waits for the next question or option is no part of it.
export function finished() {
  const form = clone(draft.form);
  for (const holder of [form, ...entriesIn(form)]) {
    if (holder.options) holder.options = holder.options.filter(isWritten);
    if (holder.items) holder.items = holder.items.filter((entry) => !isUntouched(entry));
  }
  return form;
}
