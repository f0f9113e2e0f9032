// The tab for what is watched: alerts, attention rules, and checks that ask the patient to look again.

import { ruleInWords } from "./clauses.js";
import { h } from "./dom.js";
import { asChoices, questionFacts, scoreFacts } from "./facts.js";
import { box, choice, field, number, row, section, select, showId, text, tick } from "./fields.js";
import { idFrom, unused } from "./names.js";
import { addressOf } from "./notices.js";
import { HANDLE, get, isOn, listOf, newEntry } from "./outline.js";
import { factsById } from "./questions.js";
import { ruleEditor } from "./rules.js";
import { draft, fresh, newFresh, restructured } from "./store.js";

const LEVELS = { at_least: "At least", over: "More than", at_most: "At most", under: "Less than" };
const CONCERNS = [...Object.keys(LEVELS), "band", "answers"];
const WATCHABLE = ["choice", "multiple", "rating", "vas", "number"];

const idsOf = (key, except) => new Set(draft.form[key]?.filter((each) => each !== except).map((each) => each.id));

function alertCard(alert) {
  const after = (title) => {
    if (fresh.has(alert[HANDLE])) alert.id = idFrom(title, idsOf("alerts", alert), "alert");
    showId(alert);
  };
  return [
    text(alert, "title", "What staff are told", { after, placeholder: "Such as Severe pain at night" }),
    ruleEditor(alert, "when", { title: "Raise it when", adding: "Raise it when…", alert: true }),
    tick(alert, "safety", "A safety alert: raised as soon as the answer is given, and the patient is shown urgent help"),
  ];
}

function concernEditor(rule, fact) {
  const kind = CONCERNS.find((key) => key in rule) ?? "";
  const kinds = fact.options?.length ? [["answers", "Certain answers"]] : Object.entries(LEVELS);
  const pick = (picked) => {
    const level = kind in LEVELS ? rule[kind] : "";
    for (const key of CONCERNS) delete rule[key];
    if (picked) rule[picked] = { answers: [], band: fact.bands?.at(fact.score?.better === "higher" ? 0 : -1)?.id }[picked] ?? level;
    restructured();
  };
  const choices = [["", "No level"], ...kinds, kind in LEVELS && fact.options?.length && [kind, LEVELS[kind]], fact.bands?.length && ["band", "A band, or worse"]];
  const answer = (option) => box(option.label, listOf(rule.answers).includes(option.id), (on) => {
    rule.answers = [...listOf(rule.answers).filter((code) => code !== option.id), ...(on ? [option.id] : [])];
  }, `answer:${option.id}`);
  return [
    row(
      field("What is concerning", select(choices, kind, pick, { "data-key": "concern" })),
      kind in LEVELS && number(rule, kind, "Level", { after: () => (rule[kind] ??= "") }),
      kind === "band" && choice(rule, "band", "Band", (fact.bands ?? []).map((band) => [band.id, band.label])),
    ),
    kind === "answers" && h("fieldset", { "data-at": addressOf(rule, "answers") }, h("legend", null, "Concerning answers"), (fact.options ?? []).map(answer)),
  ];
}

function attentionCard(rule, facts) {
  const ids = listOf(rule.of);
  const others = new Set(draft.form.attention.filter((each) => each !== rule).flatMap((each) => listOf(each.of)));
  const isFree = (fact) => WATCHABLE.includes(fact.type) && !others.has(fact.id) && !(fact.item && isOn(get(fact.item, "identifying")));
  const choices = asChoices([["Scores", scoreFacts().filter(isFree)], ["Questions", questionFacts().filter(isFree)]]);
  const pick = (index) => (id) => {
    if (ids.length < 2) {
      for (const key of [...CONCERNS, "better", "into_worse_band"]) delete rule[key];
      if (facts.get(id)?.options?.length) rule.answers = [];
    }
    rule.of = ids.toSpliced(index, 1, id).filter(Boolean);
    restructured();
  };
  const fact = facts.get(ids[0]);
  const at = addressOf(rule, "of");
  const watch = (id, index) => field(index ? "And" : "Watch", select([ids.length > 1 && ["", "(remove)"], ...choices], id, pick(index), { "data-key": `${at}:${index}` }), { at });
  return [
    (ids.length ? ids : [""]).map(watch),
    fact && [
      concernEditor(rule, fact),
      row(
        number(rule, "change", "Or a worsening of", { look: "" }),
        fact.item && choice(rule, "better", "Which is better", [["", "As the level shows"], ["higher", "Higher"], ["lower", "Lower"]]),
      ),
      h("div.boxes", null,
        fact.bands?.length > 0 && tick(rule, "into_worse_band", "The worsening must cross into another band"),
        fact.item && tick(rule, "chart", "Chart it on the summary"),
      ),
    ],
  ];
}

function attentionInWords(rule, fact) {
  const labels = (list, ids) => listOf(ids).map((id) => list?.find((each) => each.id === id)?.label ?? id).join(", ");
  const level = Object.keys(LEVELS).find((key) => rule[key]);
  const words = [level && `${LEVELS[level]} ${rule[level]}`, rule.band && `${labels(fact?.bands, rule.band)} or worse`, labels(fact?.options, rule.answers), rule.change && `Worse by ${rule.change}`];
  return words.filter(Boolean).map((each) => h("span", null, each));
}

export function alertsTab() {
  const facts = factsById();
  const when = (entry) => entry.when && h("span", null, `When ${ruleInWords(String(entry.when), facts)}`);
  return [
    section("alerts", {
      title: "Alerts",
      about: "An alert is emailed to the site’s clinician, and stays open until someone acknowledges it.",
      adding: "Add an alert",
      make: () => newFresh({ id: unused("alert", idsOf("alerts")) }),
      describe: (alert) => ({ picture: "alert", title: alert.title, summary: [isOn(alert.safety) && h("span", null, "Safety"), when(alert)], body: () => alertCard(alert) }),
    }),
    section("attention", {
      title: "Attention",
      about: "These put a patient higher in the clinician’s caseload. Nobody is emailed.",
      adding: "Add an attention rule",
      make: () => newEntry({ of: [] }),
      describe: (rule) => ({
        picture: "eye",
        title: listOf(rule.of).map((id) => facts.get(id)?.label ?? id).join("; "),
        summary: attentionInWords(rule, facts.get(listOf(rule.of)[0])),
        body: () => attentionCard(rule, facts),
      }),
    }),
    section("checks", {
      title: "Checks",
      about: "A check asks the patient to look again at answers that do not fit together. They may keep them.",
      adding: "Add a check",
      make: () => newEntry({ id: unused("check", idsOf("checks")) }),
      describe: (check) => ({
        picture: "tick",
        title: check.message || "A general request to look again",
        summary: when(check),
        body: () => [text(check, "message", "What the patient is told", { lines: 1 }), ruleEditor(check, "when", { title: "Ask when", adding: "Ask when…", scores: false })],
      }),
    }),
  ];
}
