// The list of questions, with its groups and parts.

import { inShort } from "./answer_sets.js";
import { addAfter, addGroup, addPart, addWithin, copy, discard, move, moveTo, putInGroup, ungroup } from "./arranging.js";
import { ruleInWords } from "./clauses.js";
import { all, button, counted, fill, h, icon, iconButton, lasting } from "./dom.js";
import { attributeFacts, questionFacts, scoreFacts } from "./facts.js";
import { card, text, tick } from "./fields.js";
import { HANDLE, entriesIn, get, isPart, optionsOf, parentOf, rowsOf, siblingsOf, typeOf } from "./outline.js";
import { kindName, questionCard } from "./question.js";
import { ruleEditor } from "./rules.js";
import { draft, find } from "./store.js";

export const factsById = () => new Map([...questionFacts(), ...scoreFacts(), ...attributeFacts()].map((fact) => [fact.id, fact]));

export function questionsIn(holder) {
  return (holder.parts ?? holder.items ?? []).reduce((sum, each) => sum + (each.items ? questionsIn(each) : typeOf(each) !== "display"), 0);
}

function tools(entry) {
  return [
    !entry.items && iconButton("add", "Add a question below (Enter)", () => addAfter(entry)),
    iconButton("up", "Move up (Alt+↑)", () => move(entry, -1), { key: "up" }),
    iconButton("down", "Move down (Alt+↓)", () => move(entry, 1), { key: "down" }),
    !entry.items && iconButton("group", "Put it in a new group", () => putInGroup(entry)),
    entry.items && !isPart(entry) && iconButton("ungroup", "Ungroup, and keep its questions", () => ungroup(entry)),
    !isPart(entry) && iconButton("copy", "Duplicate", () => copy(entry)),
    iconButton("delete", "Delete", () => discard(entry)),
  ];
}

function holderCard(entry) {
  const onkeydown = (event) => event.key === "Enter" && !event.isComposing && (event.preventDefault(), addWithin(entry));
  if (isPart(entry)) {
    return [
      text(entry, "title", "Title of the part", { onkeydown, hint: "A timepoint can give some parts and not others." }),
      text(entry, "introduction", "Introduction", { lines: 2 }),
      text(entry, "reminder", "Reminder on every page"),
      h("div.boxes", null, tick(entry, "together", "All on one page"), tick(entry, "baseline", "Answered once, and scored with later responses")),
    ];
  }
  return [
    text(entry, "heading", "Heading", { onkeydown, hint: "Patients see it above these questions. It may be left empty." }),
    "hint" in entry && text(entry, "hint", "Hint under each question", { lines: 1 }),
    ruleEditor(entry, "show_if", { title: "Ask this group only if", adding: "Ask this group only if…", earlier: true }),
  ];
}

function answersInShort(item) {
  const labels = optionsOf(draft.form, item).map((option) => option.label).filter(Boolean);
  if (typeOf(item) === "choice" && labels.length) return inShort(labels);
  return typeOf(item) === "rating" ? `Rating, ${get(item, "min")} to ${get(item, "max")}` : kindName(item);
}

export function questionsTab() {
  const facts = factsById();
  const rows = rowsOf(draft.form);
  let count = 0;
  const list = (entries, handle) => fill(lasting(`list:${handle}`, () => h("ol.entry-list")), entries.map(draw));
  const draw = (entry) => {
    const rule = entry.show_if && h("span.condition", null, icon("rule"), `Only if ${ruleInWords(String(entry.show_if), facts)}`);
    const shared = { tools: () => tools(entry), draggable: "true", "data-row": entry[HANDLE] };
    if (!entry.items) {
      const mark = typeOf(entry) === "display" ? icon("read") : String(++count);
      const summary = [h("span", null, answersInShort(entry)), ["prompt", "must"].includes(get(entry, "required")) && h("span", null, "Required"), entry.image && h("span", null, "Picture"), rule];
      return card(entry, { ...shared, mark, title: entry.text, summary, body: () => questionCard(entry) });
    }
    const [noun, title] = isPart(entry) ? ["part", entry.title] : ["group", entry.heading || "Group with no heading"];
    const siblings = siblingsOf(draft.form, entry);
    const next = draft.open === entry[HANDLE] && !isPart(entry) && siblings[siblings.indexOf(entry) + 1];
    const below = fill(lasting(`members:${entry[HANDLE]}`, () => h("div.members")), entry.items.length > 0 && list(entry.items, entry[HANDLE]),
      h("p.adding", null, button(`Add a question to this ${noun}`, () => addWithin(entry), { picture: "add" }),
        next && !next.items && button("Take in the next question", () => moveTo(next, entry), { picture: "up", key: "take in" })));
    const summary = [h("span", null, counted(questionsIn(entry), "question")), rule];
    return card(entry, { ...shared, look: `.holder.${noun}`, mark: icon("group"), title, summary, below, body: () => holderCard(entry) });
  };
  return fill(lasting("questions", () => h("section", { "data-at": "items", ...DRAGGING })),
    h("h2.visually-hidden", null, "Questions"),
    rows.length > 0 && list(rows.filter((row) => !parentOf(row))),
    h("p.adding.main", null,
      button("Add a question", () => addWithin(), { picture: "add", look: "button.small", key: "add:question" }),
      button("Add a group", addGroup, { picture: "group" }),
      draft.form.parts && button("Add a part", addPart, { picture: "group" }),
    ),
    h("p.note.keys", null, h("kbd", null, "Enter"), " next question · ", h("kbd", null, "Esc"), " close · ",
      h("kbd", null, "↑"), h("kbd", null, "↓"), " go through the list · ", h("kbd", null, "Alt"), "+", h("kbd", null, "↑"), h("kbd", null, "↓"), " move · paste a list to add many"),
  );
}

// Alt with an arrow moves the question that has focus.
export function moveByKey(event) {
  const way = event.altKey && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const entry = way && draft.tab === "questions" && !event.target.matches("select") && find(event.target.closest(".entry")?.dataset.at);
  if (!entry) return;
  event.preventDefault();
  move(entry, way);
}

/* Dragging */

let dragged;

// Where the dragged entry would go: its holder, the entry that would follow it, and the line to mark.
function landing(event) {
  const line = event.target.closest?.("[data-row]");
  const target = dragged && line && rowsOf(draft.form).find((row) => row[HANDLE] === line.dataset.row);
  if (!target || entriesIn(dragged).includes(target) || (isPart(dragged) && !isPart(target))) return null;
  const { top, height } = line.getBoundingClientRect();
  const side = event.clientY < top + height / 2 ? "above" : "below";
  if (target.items && !isPart(dragged) && (side === "below" || isPart(target))) return { line, side: "below", holder: target, next: target.items[0] };
  const siblings = siblingsOf(draft.form, target);
  return { line, side, holder: parentOf(target), next: side === "above" ? target : siblings[siblings.indexOf(target) + 1] };
}

const unmark = () => all("[data-drop]").forEach((line) => delete line.dataset.drop);

const DRAGGING = {
  ondragstart(event) {
    dragged = event.target.dataset?.row && find(event.target.dataset.row);
    if (dragged) event.dataTransfer.setData("application/x-epro-question", dragged[HANDLE]);
  },
  ondragover(event) {
    const place = landing(event);
    unmark();
    if (!place) return;
    event.preventDefault();
    place.line.dataset.drop = place.side;
  },
  ondrop(event) {
    const place = landing(event);
    if (!place) return;
    event.preventDefault();
    if (place.next !== dragged) moveTo(dragged, place.holder, place.next);
    DRAGGING.ondragend();
  },
  ondragend() {
    dragged = null;
    unmark();
  },
};
