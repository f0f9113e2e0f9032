// Adding, copying, deleting, moving and grouping questions.

import { dropIfOnlyTried, readySet } from "./answer_sets.js";
import { counted, say } from "./dom.js";
import { AGGREGATES, idFrom, rename, unused } from "./names.js";
import { addressOf } from "./notices.js";
import {
  HANDLE, applies, duplicate, get, handDown, isListed, isPart, itemsOf, listOf, newEntry, parentOf, remove, rowsOf, siblingsOf, standAlone, topOf, typeOf,
} from "./outline.js";
import { draft, emit, followWords, fresh, isUntouched, newFresh, restructured, takenIds } from "./store.js";

// The next question is likely to be answered as the last one was, but not with options written for that one alone.
const CARRIED = ["type", "answers", "min", "max", "min_label", "max_label"];

function show(entry, focus = `first:${entry[HANDLE]}`) {
  draft.open = entry[HANDLE];
  restructured(focus);
  emit("opened");
}

function insertQuestion(list, index, text = "") {
  const item = newFresh({ id: idFrom(text, takenIds()), ...(text && { text }) });
  const before = list[index - 1];
  list.splice(index, 0, item);
  rowsOf(draft.form);
  if (before && !before.items && (get(before, "answers") || ["rating", "vas"].includes(typeOf(before)))) {
    for (const key of CARRIED) if (before[key] && applies(typeOf(before), key)) item[key] = before[key];
  }
  if (isListed(item) && !get(item, "answers") && !get(item, "options")) item.answers = readySet("yes_no");
  return item;
}

export function addAfter(item) {
  const list = siblingsOf(draft.form, item);
  show(insertQuestion(list, list.indexOf(item) + 1));
}

export function addWithin(holder) {
  const list = holder?.items ?? (draft.form.parts?.length ? draft.form.parts.at(-1).items : topOf(draft.form));
  const last = list.at(-1);
  show(last && isUntouched(last) ? last : insertQuestion(list, list.length));
}

export function addPasted(item, texts) {
  const list = siblingsOf(draft.form, item);
  const count = texts.length;
  if (!item.text) followWords(item, (item.text = texts.shift()));
  show(texts.reduce((before, text) => insertQuestion(list, list.indexOf(before) + 1, text), item));
  say(`Added ${counted(count, "question")}.`);
}

export function addGroup() {
  const group = newEntry({ items: [] });
  (draft.form.parts?.length ? draft.form.parts.at(-1).items : topOf(draft.form)).push(group);
  show(group);
}

export function addPart() {
  const { form } = draft;
  if (!form.parts?.length) {
    form.parts = [newEntry({ id: "main", title: "Part 1", items: form.items ?? [] })];
    delete form.items;
  }
  const part = newEntry({ id: unused("part", new Set(["part", ...form.parts.map((each) => each.id)])), title: `Part ${form.parts.length + 1}`, items: [] });
  form.parts.push(part);
  show(part);
}

export function putInGroup(item) {
  const list = siblingsOf(draft.form, item);
  const group = newEntry({ items: [item] });
  list.splice(list.indexOf(item), 1, group);
  show(group);
}

// Its members keep what it gave them, and its rule joins their own.
export function ungroup(group) {
  standAlone(group);
  handDown(group);
  for (const member of group.items) {
    if (group.show_if) member.show_if = member.show_if ? `(${group.show_if}) and (${member.show_if})` : group.show_if;
    if (group.marks) member.marks = [...group.marks, ...(member.marks ?? [])];
  }
  const list = siblingsOf(draft.form, group);
  list.splice(list.indexOf(group), 1, ...group.items);
  restructured(`row:${group.items[0]?.[HANDLE]}`);
}

export function copy(entry) {
  const twin = duplicate(entry);
  const [taken, renames, within] = [takenIds(), new Map(), { items: [twin] }];
  for (const item of itemsOf(within)) {
    renames.set(item.id, unused((item.id ?? "q").replace(/_\d+$/, ""), taken));
    taken.add(renames.get(item.id));
    fresh.add(item[HANDLE]);
    for (const key of ["cdisc", "loinc", "codings"]) delete item[key]; // each names one question
  }
  rename(within, renames);
  const list = siblingsOf(draft.form, entry);
  list.splice(list.indexOf(entry) + 1, 0, twin);
  show(twin);
}

export function discard(entry) {
  const { form } = draft;
  const rows = rowsOf(form);
  const neighbour = rows[rows.indexOf(entry) - 1];
  remove(siblingsOf(form, entry), entry);
  if (form.parts?.length === 0) delete form.parts;
  const gone = itemsOf({ items: [entry] });
  const ids = gone.map((item) => item.id);
  const scores = (form.scores ?? []).filter((score) => AGGREGATES.some((key) => listOf(score[key]).some((id) => ids.includes(id))));
  for (const score of scores) leaveOut(score, ids);
  for (const rule of (form.attention ?? []).filter((each) => listOf(each.of).some((id) => ids.includes(id)))) {
    rule.of = listOf(rule.of).filter((id) => !ids.includes(id));
    if (!rule.of.length) remove(form.attention, rule);
  }
  for (const item of gone) dropIfOnlyTried(item.answers);
  dropUnusedImages();
  restructured(neighbour ? `row:${neighbour[HANDLE]}` : "add:question");
  const affected = scores.length ? `, and taken out of ${scores.map((score) => `“${score.title}”`).join(" and ")}` : "";
  if (!isUntouched(entry)) say(`Deleted${entry.items ? ` with its ${counted(ids.length, "question")}` : ""}${affected}. Undo brings it back.`);
}

export function leaveOut(score, ids) {
  for (const key of [...AGGREGATES, "reverse"]) if (score[key]) score[key] = listOf(score[key]).filter((id) => !ids.includes(id));
  for (const id of ids) delete score.item_values?.[id];
  if (score.reverse?.length === 0) delete score.reverse;
}

export function dropUnusedImages() {
  const used = rowsOf(draft.form).map((row) => row.image);
  for (const name in draft.form.images) if (!used.includes(name)) delete draft.form.images[name];
  if (draft.form.images && !Object.keys(draft.form.images).length) delete draft.form.images;
}

// Puts an entry in `holder` (or at the top), before `next` or else last.
export function moveTo(entry, holder, next) {
  const [from, to] = [siblingsOf(draft.form, entry), holder?.items ?? topOf(draft.form)];
  if (from !== to) {
    standAlone(entry);
    if (holder && !isPart(holder)) (standAlone(holder), handDown(holder));
  }
  remove(from, entry);
  to.splice(next ? to.indexOf(next) : to.length, 0, entry);
  restructured(draft.open === entry[HANDLE] && !document.activeElement.dataset.key ? addressOf(entry, "text") : undefined);
  const place = itemsOf(draft.form).filter((item) => typeOf(item) !== "display").indexOf(entry) + 1;
  const name = holder?.title ?? holder?.heading;
  const within = from !== to && (holder ? (name ? `, in “${name}”` : ", in a group") : ", outside any group");
  say(`${place ? `Now question ${place}` : "Moved"}${within || ""}.`);
}

// One step up (-1) or down (1). A question steps into a group that it meets, and out at its ends.
export function move(entry, way) {
  const parent = parentOf(entry);
  const list = siblingsOf(draft.form, entry);
  const index = list.indexOf(entry);
  const enter = (holder) => moveTo(entry, holder, way > 0 && holder.items[0]);
  const other = list[index + way];
  if (other?.items && !entry.items) return enter(other);
  if (other) return moveTo(entry, parent, way < 0 ? other : list[index + 2]);
  if (!parent) return;
  const outer = siblingsOf(draft.form, parent);
  const beside = outer[outer.indexOf(parent) + way];
  if (!isPart(parent)) moveTo(entry, parentOf(parent), way < 0 ? parent : beside);
  else if (beside) enter(beside);
}
