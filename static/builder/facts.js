// What a rule can read: this form's questions and scores, the participant's details, and other forms' answers.

import { shortened } from "./dom.js";
import { idsUsed, unused } from "./names.js";
import { get, isOn, newEntry, optionsOf, rowsOf, typeOf } from "./outline.js";
import { draft, start, takenIds } from "./store.js";

const unitOf = (format, unit) => ({ hours_minutes: "minutes", minutes_seconds: "seconds" })[format] ?? unit;

// A fact has an `id`, a `label`, a `type` and perhaps `options`. One from elsewhere has `declare` until it is first used.

export function questionFacts(before) {
  const facts = [];
  let number = 0;
  for (const item of rowsOf(draft.form)) {
    if (item === before) break;
    if (item.items || typeOf(item) === "display") continue;
    const label = `${++number}. ${shortened(item.label || item.text || item.id || "")}`;
    facts.push({ id: item.id, label, type: typeOf(item), options: optionsOf(draft.form, item).filter((each) => each.label), unit: unitOf(get(item, "format"), get(item, "unit")), item });
    if (isOn(get(item, "prefer_not_to_say"))) facts.push({ id: `${item.id}_declined`, label: `${label} (prefer not to say)`, type: "declined" });
  }
  return facts;
}

export function scoreFacts(except) {
  const fact = (score) => ({ id: score.id, label: score.title || score.id, type: isOn(score.text) ? "text" : "number", bands: score.bands ?? [], score });
  return (draft.form.scores ?? []).filter((score) => score !== except).map(fact);
}

function sourceOf({ id, from }) {
  if (from?.form) return start.forms.find((form) => form.key === from.form)?.facts.find((fact) => fact.id === from.item);
  return from?.detail ? start.details.find((each) => each.id === from.detail) : start.attributes.find((each) => each.id === id);
}

export function attributeFacts() {
  return (draft.form.attributes ?? []).map((attribute) => {
    const { type = "unknown", options, format, unit } = sourceOf(attribute) ?? {};
    return { id: attribute.id, label: shortened(attribute.label ?? attribute.id, 90), type, options, unit: unitOf(format, unit), attribute };
  });
}

function undeclared(fact, from, label = fact.label) {
  const declare = () => {
    const id = from ? unused(["site", "arm", "language"].includes(from.detail) ? `their_${fact.id}` : fact.id, takenIds()) : fact.id;
    (draft.form.attributes ??= []).push(newEntry({ id, label, ...(from && { from }), ...(fact.identifying && { identifying: "true" }) }));
    return id;
  };
  return { ...fact, id: `new\t${from?.form ?? (from ? "" : "~")}\t${fact.id}`, label: shortened(fact.label), declare };
}

export function factsFromElsewhere() {
  const declared = draft.form.attributes ?? [];
  const details = start.details.filter((fact) => !declared.some((each) => each.from?.detail === fact.id));
  const ids = takenIds();
  const ofForm = (form) =>
    form.facts.map((fact) => {
      const id = /^[\w-]+$/.test(fact.id) ? fact.id : "answer"; // an attribute's id is a plain word
      return { ...undeclared({ ...fact, id }, { form: form.key, item: fact.id, at: "latest" }, `${form.title}: ${fact.label}`), id: `new\t${form.key}\t${fact.id}` };
    });
  return [
    ["The participant", [
      ...details.map((fact) => undeclared(fact, { detail: fact.id })),
      ...start.attributes.filter((fact) => !ids.has(fact.id)).map((fact) => undeclared(fact)),
    ]],
    ...start.forms.map((form) => [`From ${form.title}`, ofForm(form)]),
  ];
}

// Headed lists of what the rule of `owner` can read. A question's rule reads only earlier questions.
export function factGroups(owner, { earlier, scores = true } = {}) {
  return [
    [earlier ? "Earlier questions" : "Questions", questionFacts(earlier && owner)],
    ["Scores", scores ? scoreFacts(owner) : []],
    ["Already read from elsewhere", attributeFacts()],
    ...factsFromElsewhere(),
  ];
}

export const asChoices = (groups) => groups.map(([heading, facts]) => [heading, facts.map((fact) => [fact.id, fact.label])]);
export const factIn = (groups, id) => groups.flatMap(([, facts]) => facts).find((fact) => fact.id === id);
export const use = (fact) => fact.declare?.() ?? fact.id;

// Withdraws the declaration of something from elsewhere, once nothing reads it.
export function forgetIfUnused(id) {
  if (!draft.form.attributes?.some((each) => each.id === id) || idsUsed(draft.form).has(id)) return;
  draft.form.attributes = draft.form.attributes.filter((each) => each.id !== id);
  if (!draft.form.attributes.length) delete draft.form.attributes;
}

export const OCCASIONS = [
  ["latest", "the latest time it was answered"],
  ["same_visit", "at the same visit"],
  ["first", "the first time it was answered"],
  ...start.timepoints.map(([key, name]) => [key, `at ${name}`]),
];
