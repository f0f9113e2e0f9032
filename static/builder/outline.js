// Finding things in the outline, which epro/authoring/builder/outline.py describes. Every value in it is a text.

export const HANDLE = "~";

const SCALE = ["min", "max", "min_label", "max_label"];
const LISTED = ["answers", "options", "searchable"];
const LIMITS = ["min", "max", "soft_limits"];
const KEYS_BY_TYPE = {
  choice: LISTED,
  multiple: LISTED,
  rating: SCALE,
  vas: SCALE,
  number: [...LIMITS, "whole", "unit", "unit_coding", "format"],
  date: LIMITS,
  time: LIMITS,
  datetime: LIMITS,
  text: ["format", "in_place"],
};
const TYPED = new Set(Object.values(KEYS_BY_TYPE).flat());
const ONLY_FOR_QUESTIONS = ["required", "prefer_not_to_say"];
const STAYS_ON_GROUP = [HANDLE, "items", "show_if", "heading", "marks"];

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
export const isOn = (value) => /^(true|yes|on|1|t|y)$/i.test(value ?? "");
export const listOf = (value) => (value == null ? [] : [value].flat());
export const newHandle = () => [...crypto.getRandomValues(new Uint32Array(2))].map((each) => each.toString(36)).join("");
export const newEntry = (keys) => ({ [HANDLE]: newHandle(), ...keys });

// Unlike structuredClone it shares the texts, so that a picture is held once however many steps can be undone.
export function clone(value) {
  if (Array.isArray(value)) return value.map(clone);
  if (!isObject(value)) return value;
  const copy = { ...value };
  for (const key in copy) if (typeof copy[key] === "object") copy[key] = clone(copy[key]);
  return copy;
}

export function same(one, other) {
  if (one === other) return true;
  if (!one || !other || typeof one !== "object" || typeof other !== "object") return false;
  const keys = Object.keys(one);
  return keys.length === Object.keys(other).length && keys.every((key) => same(one[key], other[key]));
}

// Everything with a handle, at any depth.
export function entriesIn(value, found = []) {
  if (typeof value !== "object" || !value) return found;
  if (value[HANDLE]) found.push(value);
  for (const each of Object.values(value)) entriesIn(each, found);
  return found;
}

// A copy made for an `owner` has handles that follow from it, so two editors who both make it have the same one.
export function duplicate(value, owner) {
  const copy = clone(value);
  for (const entry of entriesIn(copy)) entry[HANDLE] = owner ? `${owner[HANDLE]}/${entry[HANDLE]}` : newHandle();
  return copy;
}

export function remove(list, entry) {
  if (list.includes(entry)) list.splice(list.indexOf(entry), 1);
}

/* Parts, groups and items */

const parents = new WeakMap();

export const isPart = (entry) => "items" in entry && "id" in entry;
export const topOf = (form) => (form.parts?.length ? form.parts : (form.items ??= []));
export const parentOf = (entry) => parents.get(entry);
export const siblingsOf = (form, entry) => parentOf(entry)?.items ?? topOf(form);
export const itemsOf = (form) => rowsOf(form).filter((row) => !row.items);

// Parts, groups and items, in order. It also brings `parentOf` up to date.
export function rowsOf(form) {
  const rows = [];
  const visit = (list, parent) => {
    for (const entry of list ?? []) {
      parents.set(entry, parent);
      rows.push(entry);
      visit(entry.items, entry);
    }
  };
  visit(form.parts?.length ? form.parts : form.items);
  return rows;
}

function groupsAround(entry) {
  const parent = parentOf(entry);
  return parent && !isPart(parent) ? [parent, ...groupsAround(parent)] : [];
}

// An entry's own value, or else the one that it takes from its groups.
export function get(entry, key) {
  if (STAYS_ON_GROUP.includes(key)) return entry[key];
  const keys = key === "answers" || key === "options" ? ["answers", "options"] : [key];
  return [entry, ...groupsAround(entry)].find((each) => keys.some((name) => name in each))?.[key];
}

export function set(entry, key, value) {
  if (!STAYS_ON_GROUP.includes(key) && groupsAround(entry).some((group) => key in group)) standAlone(entry);
  if (value) entry[key] = value;
  else delete entry[key];
}

export const typeOf = (item) => get(item, "type") ?? "choice";
export const isListed = (item) => ["choice", "multiple"].includes(typeOf(item));
export const setOf = (form, item) => form.answers?.find((each) => each.id === get(item, "answers"));
export const optionsOf = (form, item) => (isListed(item) && (get(item, "options") ?? setOf(form, item)?.options)) || [];

export function applies(type, key) {
  if (ONLY_FOR_QUESTIONS.includes(key)) return type !== "display";
  return !TYPED.has(key) || Boolean(KEYS_BY_TYPE[type]?.includes(key));
}

// Hands down what an entry's groups give their members, so that it can change or move and leave the others as they are.
export function standAlone(entry) {
  groupsAround(entry).reverse().forEach(handDown);
}

export function handDown(group) {
  const keys = Object.keys(group).filter((key) => !STAYS_ON_GROUP.includes(key));
  for (const member of group.items) {
    const taken = keys.filter((key) => get(member, key) === group[key] && !(key in member) && suits(member, key, group[key]));
    for (const key of taken) member[key] = duplicate(group[key], member);
  }
  for (const key of keys) delete group[key];
}

function suits(member, key, value) {
  if (member.items) return true;
  const type = typeOf(member);
  if (key !== "min" && key !== "max") return applies(type, key);
  const kind = /^\d+:/.test(value) ? "time" : /^today|^\d{4}-/.test(value) ? "date" : "number";
  return applies(type, key) && kind === ({ date: "date", datetime: "date", time: "time" }[type] ?? "number");
}
