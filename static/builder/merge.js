// Puts together two outlines that were each made from one base. It serves a second editor, and undoing.

import { codeAfter, idsIn, namedIn, rename, unused } from "./names.js";
import { HANDLE, clone, entriesIn, isObject, parentOf, rowsOf, same } from "./outline.js";

const WITHIN = "~within";
const ID_LISTS = ["sum", "mean", "percent_of_range", "reverse", "of"];
const byHandle = (list) => new Map(list.map((entry) => [entry[HANDLE], entry]));

// Where both changed one value, theirs stands and mine is among the `clashes`. What one deleted and the other changed is kept.
export function merge(...outlines) {
  const [base, mine, theirs] = outlines.map(clone);
  agreeOnIds(base, mine, theirs);
  const clashes = [];
  const form = nested(mergeValue(...[base, mine, theirs].map(flattened), { clashes, handle: "", path: [] }));
  separateTwins(form, new Set(entriesIn(theirs).map((entry) => entry[HANDLE])));
  return { form, clashes };
}

// Makes each side's renamings in the other too, so that a new rule follows the question that it reads.
function agreeOnIds(base, mine, theirs) {
  const [was, own, other] = [base, mine, theirs].map((form) => byHandle(namedIn(form)));
  const agreed = new Map();
  const isOwn = (handle) => own.has(handle) && (!other.has(handle) || other.get(handle).id === was.get(handle)?.id);
  const idOf = (handle) => (isOwn(handle) ? own : other).get(handle).id;
  const ofTheirs = [...other.keys()].filter((handle) => !isOwn(handle) || idOf(handle) === other.get(handle).id);
  for (const handle of ofTheirs) agreed.set(handle, idOf(handle));
  const taken = new Set(agreed.values());
  for (const [handle, { id }] of own) {
    if (agreed.has(handle)) continue;
    agreed.set(handle, taken.has(id) ? unused(id, new Set([...taken, ...idsIn(mine)])) : id);
    taken.add(agreed.get(handle));
  }
  for (const form of [base, mine, theirs]) {
    const changed = namedIn(form).filter((entry) => (agreed.get(entry[HANDLE]) ?? entry.id) !== entry.id);
    rename(form, new Map(changed.map((entry) => [entry.id, agreed.get(entry[HANDLE])])));
  }
}

// In one flat list, a question that moves to another group is still the same entry.
function flattened(form) {
  const { items, parts, ...rest } = form;
  const flat = (row) => ({ ...row, ...(row.items && { items: [] }), [WITHIN]: parentOf(row)?.[HANDLE] ?? "" });
  return { ...rest, rows: rowsOf(form).map(flat) };
}

function nested({ rows, ...form }) {
  const [placed, top] = [new Map(), []];
  const waiting = byHandle(rows);
  const place = (row) => {
    if (!waiting.delete(row[HANDLE])) return;
    if (waiting.has(row[WITHIN])) place(waiting.get(row[WITHIN]));
    const { [WITHIN]: within, ...entry } = row;
    if (entry.items) entry.items = [];
    (placed.get(within)?.items ?? top).push(entry);
    placed.set(entry[HANDLE], entry);
  };
  rows.forEach(place);
  const parts = top.filter((entry) => entry.items && "id" in entry);
  if (!parts.length) return { ...form, items: top };
  parts.at(-1).items.push(...top.filter((entry) => !parts.includes(entry)));
  return { ...form, parts };
}

function mergeValue(base, mine, theirs, at) {
  if (same(mine, base) || same(mine, theirs)) return theirs;
  if (same(theirs, base)) return mine;
  const present = [base, mine, theirs].filter((each) => each !== undefined);
  if (present.every((each) => Array.isArray(each) && each.every((entry) => entry[HANDLE]))) {
    return mergeEntries(base ?? [], mine ?? [], theirs ?? [], at);
  }
  if (ID_LISTS.includes(at.path.at(-1)) && [base ?? [], mine, theirs].every(Array.isArray)) {
    const isNew = (id) => !base?.includes(id);
    return [...new Set([...theirs.filter((id) => isNew(id) || mine.includes(id)), ...mine.filter(isNew)])];
  }
  if (present.every(isObject)) {
    const keys = new Set(Object.keys({ ...theirs, ...mine }));
    const inner = (key) => mergeValue(base?.[key], mine?.[key], theirs?.[key], { ...at, path: [...at.path, key] });
    return Object.fromEntries([...keys].map((key) => [key, inner(key)]).filter(([, value]) => value !== undefined));
  }
  if (at.path[0] !== WITHIN) at.clashes.push({ handle: at.handle, path: at.path, mine, theirs });
  return theirs;
}

function mergeEntries(base, mine, theirs, at) {
  const [was, own, other] = [base, mine, theirs].map(byHandle);
  const unmoved = longestInOrder([...own.keys()].filter((handle) => was.has(handle)), [...was.keys()]);
  const order = [...other.keys()].filter((handle) => !own.has(handle) || unmoved.has(handle));
  [...own.keys()].forEach((handle, index, handles) => {
    if (!order.includes(handle)) order.splice(order.indexOf(handles[index - 1]) + 1, 0, handle);
  });
  return order.flatMap((handle) => {
    const [before, one, another] = [was, own, other].map((each) => each.get(handle));
    if (one && another) return [mergeValue(before, one, another, { ...at, handle, path: [] })];
    return same(before, one ?? another) ? [] : [one ?? another];
  });
}

// The most of `handles` that are still in their earlier order. The others are those that were moved.
function longestInOrder(handles, earlier) {
  const places = new Map(earlier.map((handle, place) => [handle, place]));
  const ends = [];
  for (const handle of handles) {
    const length = ends.findLastIndex((end) => places.get(end.handle) < places.get(handle)) + 1;
    ends[length] = { handle, before: ends[length - 1] };
  }
  const run = new Set();
  for (let link = ends.at(-1); link; link = link.before) run.add(link.handle);
  return run;
}

// Both may have added an option with the next code, or an alert with one id. The one that is saved already keeps it.
function separateTwins(form, saved) {
  for (const holder of [form, ...entriesIn(form)]) {
    for (const key of ["options", "bands", "alerts", "checks", "parts", "answers"]) {
      const list = Array.isArray(holder[key]) ? holder[key].filter((entry) => entry[HANDLE]) : [];
      for (const entry of list.filter((each) => !saved.has(each[HANDLE]))) {
        const others = list.filter((each) => each !== entry).map((each) => each.id);
        if (!others.includes(entry.id)) continue;
        if (key === "answers") separateSet(form, entry, unused(entry.id, new Set(others)), saved);
        else entry.id = key === "options" ? codeAfter(others) : unused(entry.id, new Set(others));
      }
    }
  }
}

function separateSet(form, answers, id, saved) {
  const content = (each) => each.options.map(({ [HANDLE]: _, ...option }) => option);
  const twin = form.answers.find((each) => each !== answers && each.id === answers.id);
  if (same(content(twin), content(answers))) return (form.answers = form.answers.filter((each) => each !== answers));
  for (const row of rowsOf(form)) if (row.answers === answers.id && !saved.has(row[HANDLE])) row.answers = id;
  answers.id = id;
}
