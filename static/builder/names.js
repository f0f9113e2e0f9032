// Ids and codes: making them, and changing one wherever it is used.

import { HANDLE, entriesIn, get, itemsOf, listOf, rowsOf } from "./outline.js";

export const TOKEN = /"(?:[^"]|"")*"|'(?:[^']|'')*'|`(?:[^`]|``)+`|\d+\.?\d*|\.\d+|[A-Za-z_]\w*(?:\s*\()?|[<>!]=|<>|\S/g;
export const AGGREGATES = ["sum", "mean", "percent_of_range"];

const KEYWORDS = ["and", "or", "not", "has", "true", "false", "blank", "today"];
const COLUMNS = ["code", "site", "arm", "participant", "timepoint", "status", "mode", "language", "id", "date", "now"];
const EXPRESSIONS = ["show_if", "formula", "when"];
const TEXTS = ["text", "hint", "heading", "message", "patient_title", "introduction", "reminder", "label", "min_label", "max_label"];
const SMALL_WORDS = new Set(
  `a an and any are as at be been by can could did do does for from had has have how i if in is it many me much my of on
   or our please so that the this to was were what when where which who why will with would you your`.split(/\s+/),
);

export const isNumber = (text) => /^-?(\d+\.?\d*|\.\d+)$/.test(text);
export const literal = (text) => (isNumber(text) && !/^-?0\d/.test(text) ? text : `"${text.replaceAll('"', '""')}"`);
export const unquoted = (token) => token.slice(1, -1).replaceAll(token[0] + token[0], token[0]);

export function quoted(id) {
  return /^[A-Za-z_]\w*$/.test(id) && !KEYWORDS.includes(id.toLowerCase()) ? id : `\`${id.replaceAll("`", "``")}\``;
}

// The id that a token of an expression stands for, if it is one.
export function nameIn(token = "") {
  if (token.length > 2 && token[0] === "`") return unquoted(token);
  return /^[A-Za-z_]\w*$/.test(token) && !KEYWORDS.includes(token.toLowerCase()) ? token : null;
}

export function idFrom(text, taken, fallback = "q") {
  const words = text.normalize("NFKD").toLowerCase().replace(/\{.*?\}|\p{M}|['’]/gu, "").match(/[a-z0-9]+/g) ?? [];
  const telling = words.filter((word) => !SMALL_WORDS.has(word));
  const stem = (telling.length ? telling : words).slice(0, 3).join("_").slice(0, 24).replace(/_$/, "");
  return unused(/^[a-z]/.test(stem) ? stem : fallback + stem, taken);
}

export function unused(stem, taken) {
  const isFree = (id) => !taken.has(id) && !KEYWORDS.includes(id) && !COLUMNS.includes(id);
  let id = stem;
  for (let count = 2; !isFree(id); count++) id = `${stem}_${count}`;
  return id;
}

// Items, scores and attributes, which share one set of ids with the parameters.
export const namedIn = (form) => [...itemsOf(form), ...(form.scores ?? []), ...(form.attributes ?? [])];
export const idsIn = (form) => new Set([...namedIn(form).map((each) => each.id), ...Object.keys(form.parameters ?? {})]);

// Every id that a rule, a score or a text uses, even if nothing has it now.
export function idsUsed(form) {
  const used = new Set();
  replaceUses(form, (id) => (used.add(id), id));
  return used;
}

// `renames` maps old ids to new ones. "Please say" and "prefer not to say" are named after their question.
export function rename(form, renames) {
  if (!renames.size) return;
  const ids = idsIn(form);
  replaceUses(form, (id) => {
    if (renames.has(id)) return renames.get(id);
    const [, host, ending] = (!ids.has(id) && id.match(/^(.+)(_declined|_other(?:_.+)?)$/)) || [];
    return renames.has(host) ? renames.get(host) + ending : id;
  });
  for (const entry of namedIn(form)) if (renames.has(entry.id)) entry.id = renames.get(entry.id);
}

function update(holder, key, change) {
  if (typeof holder?.[key] === "string") holder[key] = change(holder[key]);
  else if (Array.isArray(holder?.[key])) holder[key] = holder[key].map(change);
}

const holdersIn = (form) => [form, ...entriesIn(form), ...(form.scores ?? []).flatMap((score) => listOf(score.fixed))];

function replaceUses(form, replace) {
  const inToken = (token) => {
    const id = nameIn(token);
    return id === null || replace(id) === id ? token : quoted(replace(id));
  };
  const inText = (text) => text.replace(/\{\{|\}\}|\{([^{}]+)\}/g, (whole, id) => (id ? `{${replace(id)}}` : whole));
  for (const holder of holdersIn(form)) {
    for (const key in holder) {
      if (key === HANDLE || key === "id" || (key === "label" && !holder.label.includes?.("{"))) continue; // most are options
      if (EXPRESSIONS.includes(key)) update(holder, key, (source) => source.replace(TOKEN, inToken));
      else if (TEXTS.includes(key.replace("follow_up_", ""))) update(holder, key, inText);
      else if (AGGREGATES.includes(key) || key === "reverse" || key === "of") update(holder, key, (id) => replace(id));
    }
    update(holder.in_place, "of", replace);
    if (holder.item_values) {
      holder.item_values = Object.fromEntries(Object.entries(holder.item_values).map(([id, values]) => [replace(id), values]));
    }
  }
  for (const highlight of listOf(form.highlights)) {
    update(highlight, "score", replace);
    for (const row of Object.values(highlight.rows ?? {})) for (const key in row) update(row, key, replace);
  }
}

// Gives an option another code, in every rule that names it. `owner` is the question or shared set that has it.
export function recode(form, owner, option, code) {
  const isUser = (item) => get(item, "options") === owner.options || (form.answers?.includes(owner) && get(item, "answers") === owner.id);
  const ids = new Set(itemsOf(form).filter(isUser).map((item) => item.id));
  const old = option.id;
  const swap = (each) => (each === old ? code : each);
  // A question that is compared with a code, and is no part of a calculation.
  const test = /(?<![-+*/^]\s*)(`(?:[^`]|``)+`|\b[A-Za-z_]\w*)(\s*(?:!=|<>|[<>]=?|=|\bhas\b)\s*)("(?:[^"]|"")*"|'[^']*'|-?\d+(?:\.\d+)?)(?![\d.]|\s*[-+*/^])/gi;
  const inTest = (whole, name, operator, value) =>
    ids.has(nameIn(name)) && (isNumber(value) ? value : unquoted(value)) === old ? name + operator + literal(code) : whole;
  const swapKeys = (values) => Object.fromEntries(Object.entries(values).map(([key, value]) => [swap(key), value]));
  for (const holder of holdersIn(form)) for (const key of EXPRESSIONS) update(holder, key, (source) => source.replace(test, inTest));
  for (const rule of form.attention ?? []) if (listOf(rule.of).every((id) => ids.has(id))) update(rule, "answers", swap);
  for (const row of rowsOf(form)) if (ids.has(row.in_place?.of)) update(row.in_place, "option", swap);
  for (const score of form.scores ?? []) {
    for (const id of ids) if (score.item_values?.[id]) score.item_values[id] = swapKeys(score.item_values[id]);
    if (score.values && AGGREGATES.flatMap((key) => listOf(score[key])).every((id) => ids.has(id))) score.values = swapKeys(score.values);
  }
  option.id = code;
}

export function codeAfter(codes) {
  return String(Math.max(0, ...codes.filter((code) => /^\d{1,9}$/.test(code)).map(Number)) + 1);
}
