// A condition, built by choosing from lists or typed as an expression.

import { needsValue, readRule, testsFor, valuesFor, writeRule } from "./clauses.js";
import { button, h, iconButton } from "./dom.js";
import { OCCASIONS, asChoices, factGroups, factIn, forgetIfUnused, use } from "./facts.js";
import { field, isUnfolded, select, textInput, toggle } from "./fields.js";
import { isNumber, quoted } from "./names.js";
import { addressOf } from "./notices.js";
import { remove, set } from "./outline.js";
import { changed, restructured } from "./store.js";

// A condition that names nothing is not in the definition yet, so it is held here.
const unfinished = new Map();

// `reads` says what the rule may use: see `factGroups`. With `alert`, it may also compare with earlier responses.
export function ruleEditor(entry, key, { title, adding, at = addressOf(entry, key), owner = entry, ...reads }) {
  const source = entry[key] ?? "";
  const held = unfinished.get(at);
  const rule = held?.source === source ? held.rule : readRule(source);
  const groups = factGroups(owner, reads);
  const isTyped = !rule || isUnfolded(`typed:${at}`);
  const write = () => {
    set(entry, key, writeRule(rule));
    unfinished.set(at, { rule, source: entry[key] ?? "" });
  };
  const add = () => {
    rule.clauses.push({ id: "", test: "=", value: "" });
    write();
    restructured(`${at}:${rule.clauses.length - 1}:fact`);
  };
  if (!isTyped && !rule.clauses.length) return h("div.no-rule", { "data-at": at }, button(adding, add, { picture: "rule", key: `${at}:add` }));

  const swap = button(isTyped ? "Choose from lists" : "Write it as an expression", () => toggle(`typed:${at}`), { look: "button.link.small", key: `${at}:swap`, hidden: !rule });
  const joiner = (value) => {
    rule.joiner = value;
    write();
    restructured();
  };
  const content = isTyped
    ? expression(entry, key, "Expression", groups, { "data-key": `${at}:typed`, after: (typed) => (swap.hidden = !readRule(typed)) })
    : rule.clauses.map((clause, index) => [
        index > 0 && select([["and", "and"], ["or", "or"]], rule.joiner, joiner, { class: "joiner", "aria-label": "Joined by", "data-key": `${at}:${index}:joiner` }),
        clauseRow(rule, clause, { groups, write, at, isAlert: reads.alert }),
      ]);
  return h("fieldset.rule", { "data-at": at }, h("legend", null, title), content,
    h("p.adding", null, !isTyped && button("Add a condition", add, { picture: "add", key: `${at}:add` }), swap));
}

function clauseRow(rule, clause, { groups, write, at, isAlert }) {
  const key = `${at}:${rule.clauses.indexOf(clause)}`;
  const fact = factIn(groups, clause.id);
  const edit = (changes) => {
    const old = clause.id;
    if (changes) Object.assign(clause, changes);
    else remove(rule.clauses, clause);
    write();
    if (!rule.clauses.some((each) => each.id === old)) forgetIfUnused(old);
    restructured(changes ? undefined : `${at}:add`);
  };
  const pickFact = (id) => {
    const picked = factIn(groups, id);
    if (picked) edit({ id: use(picked), test: testsFor(picked, isAlert)[0][0], value: picked.options?.[0]?.id ?? "" });
  };
  const pickTest = (test) => {
    const values = valuesFor(fact, test).map((each) => each.id);
    const kept = clause.test === "band" ? "" : clause.value;
    edit({ test, value: values.length && !values.includes(clause.value) ? values[0] : values.length ? clause.value : kept });
  };
  const typeValue = ({ target }) => {
    clause.value = target.value.replace(/^(\d{4}-\d\d-\d\d)T/, "$1 ");
    if (["number", "rating", "vas"].includes(fact?.type) && !isNumber(clause.value.trim())) clause.value = "";
    write();
    changed(key);
  };
  const values = valuesFor(fact, clause.test).map((each) => [each.id, each.label ?? each.id]);
  const type = { date: "date", time: "time", datetime: "datetime-local" }[fact?.type];
  const named = (label, name) => ({ "aria-label": label, "data-key": `${key}:${name}` });
  const from = fact?.attribute?.from;
  return h("div.clause", null,
    select(asChoices(groups), clause.id, pickFact, named("What to look at", "fact")),
    clause.id && select(testsFor(fact, isAlert), clause.test, pickTest, named("Test", "test")),
    clause.id && needsValue(clause.test) && (values.length
      ? select(values, clause.value, (value) => edit({ value }), named("Answer", "value"))
      : h("input", { type, value: clause.value, oninput: typeValue, ...named("Value", "value") })),
    iconButton("remove", "Remove this condition", () => edit(null)),
    from?.form && select(OCCASIONS, from.at ?? "latest", (value) => ((from.at = value), restructured()), { class: "occasion", ...named("Which time it was answered", "at") }),
    from?.form && fact.type === "unknown" && h("p.refusal", null, `This study has no form “${from.form}” with “${from.item}” in it, so this will always be missing.`),
    fact?.unit && needsValue(clause.test) && h("p.note", null, `Give it in ${fact.unit}.`),
    ["!=", "lacks"].includes(clause.test) && h("p.note", null, "This also holds if there is no answer."),
  );
}

// A list that puts an id into a box at its cursor. `written` gives the id as that box needs it.
export function inserter(input, groups, label, written) {
  const insert = (id) => {
    input.setRangeText(written(use(factIn(groups, id))), input.selectionStart, input.selectionEnd, "end");
    input.dispatchEvent(new Event("input"));
    input.focus();
    restructured();
  };
  return select([["", label], ...asChoices(groups)], "", insert, { class: "inserter", "aria-label": label });
}

export function expression(entry, key, label, groups, { hint, at, ...attributes }) {
  const input = textInput(entry, key, { lines: 2, class: "mono", spellcheck: "false", dir: "ltr", ...attributes });
  return [field(label, input, { hint, at }), inserter(input, groups, "Insert a question or score…", quoted)];
}
