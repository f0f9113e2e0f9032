// Lists of options that several questions share: choosing one for a question, and the tab that edits them.

import { button, counted, h, shortened } from "./dom.js";
import { field, openCard, section, select } from "./fields.js";
import { idFrom } from "./names.js";
import { addressOf } from "./notices.js";
import { newOption, optionsEditor } from "./options.js";
import { HANDLE, clone, duplicate, get, isListed, itemsOf, newEntry, optionsOf, remove, rowsOf, same, setOf, standAlone } from "./outline.js";
import { READY } from "./ready_answers.js";
import { draft, fresh, newFresh, restructured } from "./store.js";

// A keyboard goes through a list one entry at a time, so a question's options wait here in case it comes back to them.
const setAside = new Map();

export function putAside(item) {
  if (item.options?.some((option) => option.label)) setAside.set(item[HANDLE], item.options);
  delete item.options;
}

export const takeBack = (item) => clone(setAside.get(item[HANDLE]));

const labelsOf = (options) => options.map((option) => option.label).filter(Boolean);
const usersOf = (answers) => itemsOf(draft.form).filter((item) => isListed(item) && get(item, "answers") === answers.id);
const isReady = (answers, name) => same(answers.options.map((option) => [option.id, option.label]), READY[name]);
const newName = (words) => idFrom(words, new Set(draft.form.answers?.map((each) => each.id)), "answers");

export function inShort(labels) {
  return shortened(labels.length > 3 ? `${labels[0]} … ${labels.at(-1)} (${labels.length})` : labels.join(" / "), 60);
}

function addSet(id, options) {
  const answers = newEntry({ id, options });
  (draft.form.answers ??= []).push(answers);
  return answers;
}

// The name of a ready-made set in this draft, which is added if need be.
export function readySet(name) {
  const found = draft.form.answers?.find((each) => isReady(each, name));
  if (found) return found.id;
  const answers = addSet(draft.form.answers?.some((each) => each.id === name) ? newName(name) : name, READY[name].map(([id, label]) => newEntry({ id, label })));
  fresh.add(answers[HANDLE]);
  return answers.id;
}

// A ready-made set that was only tried leaves nothing behind.
export function dropIfOnlyTried(name) {
  const answers = draft.form.answers?.find((each) => each.id === name);
  if (!answers || rowsOf(draft.form).some((row) => row.answers === name)) return;
  if (Object.keys(READY).some((ready) => isReady(answers, ready))) remove(draft.form.answers, answers);
  if (!draft.form.answers.length) delete draft.form.answers;
}

function share(item) {
  standAlone(item);
  const options = item.options.filter((option) => option.label);
  const labels = labelsOf(options);
  delete item.options;
  return (item.answers = addSet(newName(`${labels[0]} ${labels.at(-1)}`), options).id);
}

function give(item, picked, above) {
  standAlone(item);
  const [old, options] = [item.answers, optionsOf(draft.form, item)];
  const [kind, name] = picked.split("\t");
  if (kind === "share") share(item);
  else if (["own", "blank", "copy"].includes(kind)) {
    delete item.answers;
    item.options = kind === "copy" ? (item.options ?? duplicate(options, item)) : (kind === "own" && takeBack(item)) || [];
    if (!item.options.length) item.options.push(newOption(item));
  } else {
    item.answers = kind === "ready" ? readySet(name) : kind === "above" ? share(above) : name;
    putAside(item);
  }
  dropIfOnlyTried(old);
}

export function answersChoice(item) {
  const sets = draft.form.answers ?? [];
  const items = itemsOf(draft.form);
  const above = items[items.indexOf(item) - 1];
  const choices = [
    ["own", "Its own options"],
    above && labelsOf(optionsOf(draft.form, above)).length && get(above, "options") && ["above", "The same as the question above"],
    ["Shared in this form", sets.map((each) => [`set\t${each.id}`, inShort(labelsOf(each.options)) || each.id])],
    ["Ready-made", Object.keys(READY).filter((name) => !sets.some((each) => isReady(each, name)))
      .map((name) => [`ready\t${name}`, inShort(READY[name].map(([, label]) => label))])],
  ];
  const [at, name] = [addressOf(item, "answers"), get(item, "answers")];
  const pick = (picked) => {
    give(item, picked, above);
    restructured();
  };
  return field("Answers", select(choices, name ? `set\t${name}` : "own", pick, { "data-key": at }), { at });
}

export function answersEditor(item, onward) {
  const answers = setOf(draft.form, item);
  const act = (words, kind) => button(words, () => {
    give(item, kind);
    restructured(item.options ? addressOf(item.options[0], "label") : addressOf(item, "answers"));
  }, { look: "button.link.small" });
  if (item.options) return optionsEditor(item, onward, labelsOf(item.options).length > 1 && act("Share these options", "share"));
  const editSet = () => {
    draft.tab = "answers";
    openCard(answers);
  };
  const options = optionsOf(draft.form, item);
  return h("div.shared", null,
    h("ul.chips", { "aria-label": "Options" }, options.slice(0, 30).map((option) => h("li", { dir: "auto" }, h("span.pip", null, option.id), option.label)),
      options.length > 30 && h("li", null, `and ${options.length - 30} more`)),
    h("p.adding", null,
      act("Type other options", "blank"),
      options.length > 0 && act("Change them for this question", "copy"),
      answers && usersOf(answers).length > 1 && button(`Change them for all ${usersOf(answers).length}`, editSet, { look: "button.link.small" }),
    ),
  );
}

export function answerSetsTab() {
  return section("answers", {
    title: "Answer sets",
    about: "Options that several questions use. A change here reaches every one of them.",
    adding: "Add a set of answers",
    make: () => newEntry({ id: newName("answers"), options: [newFresh({ id: "1" })] }),
    describe: (answers) => {
      const count = usersOf(answers).length;
      return {
        picture: "list",
        title: shortened(labelsOf(answers.options).join(" / "), 120),
        summary: count ? counted(count, "question") : "Not used",
        needed: rowsOf(draft.form).some((row) => row.answers === answers.id) && "Questions use these answers. Give them others first.",
        body: () => [optionsEditor(answers), h("p.note", null, `Used by ${counted(count, "question")}.`)],
      };
    },
  });
}
