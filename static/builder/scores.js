// The scores tab: what counts, how, and the bands.

import { leaveOut } from "./arranging.js";
import { button, counted, h, iconButton } from "./dom.js";
import { factGroups, questionFacts, scoreFacts } from "./facts.js";
import { box, choice, field, fold, idField, number, row, section, select, showId, text, textInput, tick } from "./fields.js";
import { AGGREGATES, idFrom, isNumber, literal, unused } from "./names.js";
import { addressOf } from "./notices.js";
import { HANDLE, isOn, listOf, remove, set } from "./outline.js";
import { expression, ruleEditor } from "./rules.js";
import { changed, draft, followWords, fresh, newFresh, restructured, takenIds } from "./store.js";

const METHODS = [["sum", "Add up the answers"], ["mean", "Take their mean"], ["percent_of_range", "Scale them from 0 to 100"], ["formula", "Use a formula"]];
const COUNTABLE = ["choice", "rating", "vas", "number"];
const EDGES = { from: [["at_least", "from"], ["over", "above"]], to: [["at_most", "up to"], ["under", "below"]] };

const methodOf = (score) => AGGREGATES.find((key) => key in score) ?? "formula";

function changeMethod(score, method) {
  const terms = listOf(score[methodOf(score)]);
  const wasFormula = methodOf(score) === "formula";
  for (const key of [...AGGREGATES, "formula", "min", "max", "text"]) delete score[key];
  if (method === "formula") for (const key of ["min_answered", "times", "values", "item_values", "reverse"]) delete score[key];
  else score[method] = wasFormula ? [] : terms;
  restructured();
}

function termsEditor(score, method) {
  const terms = listOf(score[method]);
  const facts = [...questionFacts(), ...scoreFacts(score)].filter((fact) => COUNTABLE.includes(fact.type) || terms.includes(fact.id));
  const strays = terms.filter((id) => !facts.some((fact) => fact.id === id)).map((id) => ({ id, label: id }));
  const count = (ids, on) => (on ? (score[method] = [...new Set([...terms, ...ids])]) : leaveOut(score, ids));
  const reverse = (id, on) => {
    score.reverse = [...listOf(score.reverse).filter((each) => each !== id), ...(on ? [id] : [])];
    if (!score.reverse.length) delete score.reverse;
  };
  const questions = facts.filter((fact) => fact.item).map((fact) => fact.id);
  const line = ({ id, label }) => h("li", null,
    box(label, terms.includes(id), (on) => count([id], on), `term:${id}`),
    terms.includes(id) && box(["Reversed", h("span.visually-hidden", null, `: ${label}`)], listOf(score.reverse).includes(id), (on) => reverse(id, on), `reverse:${id}`),
  );
  return h("fieldset.terms", { "data-at": addressOf(score, method) },
    h("legend", null, `What counts: ${terms.length} ticked`),
    questions.length > 1 && box("Every question", questions.every((id) => terms.includes(id)), (on) => count(questions, on), "terms"),
    facts.length ? h("ul", { "data-scrolls": "terms" }, [...facts, ...strays].map(line)) : h("p.note", null, "Add a question with options or a number first."),
  );
}

// What each answer counts as in this score alone. `facts` are the questions that share the table.
function valuesTable(holder, key, title, facts, at) {
  const options = facts[0]?.options.length ? facts[0].options : Object.keys(holder[key]).map((id) => ({ id, label: id }));
  const write = () => {
    holder[key] = Object.fromEntries(options.map((option, index) => [option.id, inputs[index].value.trim() || "blank"]));
    changed(at);
  };
  const given = (id) => (holder[key][id] ?? "").replace("blank", "");
  const inputs = options.map(({ id }) => h("input", { value: given(id), placeholder: "Left out", oninput: write, "data-key": `${at}:${id}` }));
  return h("fieldset.values", { "data-at": at }, h("legend", null, title),
    options.map((option, index) => field(option.label, inputs[index])),
    h("p.adding", null, button("Count them as their codes", () => (delete holder[key], restructured()), { look: "button.link.small" })));
}

function valuesEditor(score, method) {
  const own = score.item_values ?? {};
  const facts = questionFacts().filter((fact) => listOf(score[method]).includes(fact.id));
  const sharing = facts.filter((fact) => fact.options.length && !own[fact.id]);
  const begin = () => {
    score.values = Object.fromEntries(sharing[0].options.map(({ id, value }) => [id, value ?? (isNumber(id) ? id : "blank")]));
    restructured();
  };
  return [
    score.values && valuesTable(score, "values", "What each answer counts as", sharing, addressOf(score, "values")),
    facts.filter((fact) => own[fact.id]).map((fact) => valuesTable(own, fact.id, `And in ${fact.label}`, [fact], addressOf(score, "item_values", fact.id))),
    !score.values && sharing.length > 0 && h("p.adding", null, button("Give the answers other values in this score", begin, { picture: "add" })),
  ];
}

function edge(band, end, name) {
  const held = EDGES[end].map(([key]) => key).find((key) => key in band);
  const write = () => {
    for (const [key] of EDGES[end]) delete band[key];
    if (input.value.trim()) band[kind.value] = input.value.trim();
    changed(`${band[HANDLE]}:${end}`);
  };
  const kind = select(EDGES[end], held ?? EDGES[end][0][0], write, { "aria-label": `How ${name} ${end === "from" ? "starts" : "ends"}` });
  const input = h("input", { value: band[held] ?? "", inputmode: "decimal", oninput: write, "aria-label": `${end === "from" ? "Start" : "End"} of ${name}`, "data-key": `${band[HANDLE]}:${end}` });
  return h("span.edge", null, kind, input);
}

// A new band's id follows its label, unless a rule has come to name it.
function nameBand(score, band, label) {
  const isNamed = draft.form.attention?.some((rule) => rule.band === band.id) || draft.form.alerts?.some((alert) => alert.when?.includes(literal(band.id)));
  if (fresh.has(band[HANDLE]) && !isNamed) band.id = idFrom(label, new Set(score.bands.filter((each) => each !== band).map((each) => each.id)), "band");
}

function bandsEditor(score) {
  const bands = score.bands ?? [];
  const add = () => {
    const last = bands.at(-1);
    const start = last?.at_most ? { over: last.at_most } : last?.under ? { at_least: last.under } : {};
    const band = newFresh({ id: unused("band", new Set(bands.map((each) => each.id))), ...start });
    (score.bands ??= []).push(band);
    restructured(addressOf(band, "label"));
  };
  const line = (band, index) => h("li.band-line", { "data-at": band[HANDLE] },
    textInput(band, "label", { "aria-label": `Name of band ${index + 1}`, placeholder: "Such as Mild", after: (label) => nameBand(score, band, label) }),
    edge(band, "from", `band ${index + 1}`),
    edge(band, "to", `band ${index + 1}`),
    iconButton("remove", `Remove band ${index + 1}`, () => (remove(bands, band), delete score.reference?.bands?.[band.id], restructured("add:band"))),
  );
  return h("fieldset", { "data-at": addressOf(score, "bands") },
    h("legend", null, "Bands, lowest first"),
    bands.length > 0 && h("ol.plain", null, bands.map(line)),
    h("p.adding", null, button("Add a band", add, { picture: "add", key: "add:band" })));
}

function fixedEditor(score) {
  const cases = listOf(score.fixed);
  const line = (fixed, index) => {
    const at = addressOf(score, "fixed", String(index));
    const value = textInput(fixed, "value", { inputmode: "decimal", "data-key": `${at}\tvalue` });
    return h("div", { "data-at": at },
      ruleEditor(fixed, "when", { title: "Give a set value if", adding: "Give a set value if…", at: `${at}\twhen`, owner: score }),
      row(field("The value", value, { look: ".slim", at: `${at}\tvalue` }), button("Remove this set value", () => (remove(cases, fixed), set(score, "fixed", cases.length && cases), restructured()))));
  };
  const add = () => {
    score.fixed = [...cases, { value: "0" }];
    restructured(`${addressOf(score, "fixed", String(cases.length), "when")}:add`);
  };
  return [cases.map(line), h("p.adding", null, button("Add a set value, such as for those who skip its questions", add, { picture: "add" }))];
}

function scoreCard(score) {
  const [method, isWords] = [methodOf(score), isOn(score.text)];
  const after = (title) => (followWords(score, title, "score"), showId(score));
  const formula = { at: addressOf(score, "formula"), hint: 'Such as weight / (height / 100) ^ 2, or if(total >= 10, "High", "Low").' };
  return [
    row(text(score, "title", "Name of the score", { after }), field("How it is worked out", select(METHODS, method, (picked) => changeMethod(score, picked), { "data-key": "method" }))),
    method === "formula"
      ? [expression(score, "formula", "Formula", factGroups(score), formula),
         row(!isWords && [number(score, "min", "Lowest possible"), number(score, "max", "Highest possible")], tick(score, "text", "It gives words, not a number"))]
      : termsEditor(score, method),
    !isWords && row(
      choice(score, "better", "Which is better", [["", "Neither"], ["higher", "A higher score"], ["lower", "A lower score"]]),
      method !== "formula" && number(score, "min_answered", "Fewest answers", { placeholder: "All" }),
      number(score, "decimals", "Decimals", { placeholder: "1" }),
    ),
    !isWords && bandsEditor(score),
    ruleEditor(score, "show_if", { title: "Work it out only if", adding: "Work it out only if…" }),
    fold("Id, set values and more",
      row(idField(score), method !== "formula" && number(score, "times", "Multiply by", { placeholder: "1" }), !isWords && number(score, "threshold", "Change that counts", { inputmode: null })),
      h("div.boxes", null, tick(score, "headline", "Lead summaries with it"), tick(score, "supplementary", "Keep it in the background")),
      !isWords && fixedEditor(score),
      text(score, "note", "Note for staff", { lines: 1 }),
      method !== "formula" && valuesEditor(score, method),
    ),
  ];
}

export function scoresTab() {
  return section("scores", {
    title: "Scores",
    about: "Answer on the phone to see them worked out.",
    adding: "Add a score",
    make: () => newFresh({ id: unused("total", takenIds()), title: draft.form.scores?.length ? "" : "Total", sum: [] }),
    describe: (score) => {
      const method = methodOf(score);
      const how = { sum: "Sum of", mean: "Mean of", percent_of_range: "0 to 100, from" }[method];
      const summary = [h("span", null, how ? `${how} ${listOf(score[method]).length}` : "Formula"), score.bands?.length > 0 && h("span", null, counted(score.bands.length, "band"))];
      return { picture: "score", title: score.title, summary, body: () => scoreCard(score) };
    },
  });
}
