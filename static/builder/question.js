// The card of one question.

import { answersChoice, answersEditor, dropIfOnlyTried, putAside, readySet, takeBack } from "./answer_sets.js";
import { addAfter, addPasted, discard } from "./arranging.js";
import { h } from "./dom.js";
import { factGroups } from "./facts.js";
import { choice, field, fold, idField, number, row, select, showId, text, textInput, tick } from "./fields.js";
import { addressOf } from "./notices.js";
import { readPasted } from "./options.js";
import { applies, get, isListed, standAlone, typeOf } from "./outline.js";
import { pictureEditor } from "./picture.js";
import { inserter, ruleEditor } from "./rules.js";
import { draft, followWords, isUntouched, restructured } from "./store.js";

// Each kind is a type, and perhaps a format.
const KINDS = [
  ["Choosing", [["choice", "One answer"], ["multiple", "Several answers"], ["rating", "Rating"], ["vas", "Mark on a line"]]],
  ["Typing", [["number", "Number"], ["text line", "Short text"], ["text", "Long text"], ["text email", "Email address"], ["text phone", "Telephone number"]]],
  ["Time", [["date", "Date"], ["time", "Time of day"], ["datetime", "Date and time"], ["number hours_minutes", "Hours and minutes"], ["number minutes_seconds", "Minutes and seconds"]]],
  ["No answer", [["display", "Words to read"]]],
];
const KIND_NAMES = new Map(KINDS.flatMap(([, kinds]) => kinds));
const NUMERIC = ["rating", "vas", "number"];

const kindOf = (item) => [typeOf(item), applies(typeOf(item), "format") && get(item, "format")].filter(Boolean).join(" ");
export const kindName = (item) => KIND_NAMES.get(kindOf(item)) ?? kindOf(item);

function changeKind(item, kind) {
  standAlone(item);
  const [type, format] = kind.split(" ");
  const answers = item.answers;
  const keepsLimits = NUMERIC.includes(type) && NUMERIC.includes(typeOf(item)) && !format && !item.format;
  if (!applies(type, "options")) putAside(item);
  for (const key of Object.keys(item)) if (!applies(type, key)) delete item[key];
  for (const key of ["type", "format", ...(keepsLimits ? [] : ["min", "max", "unit", "unit_coding", "whole"])]) delete item[key];
  if (type !== "choice") item.type = type;
  if (format) item.format = format;
  if (type === "rating") Object.assign(item, { min: item.min ?? "0", max: item.max ?? "10" });
  if (isListed(item) && !item.options && !item.answers) Object.assign(item, takeBack(item) ? { options: takeBack(item) } : { answers: readySet("yes_no") });
  if (type === "choice") for (const option of item.options ?? []) delete option.exclusive;
  dropIfOnlyTried(answers);
  restructured();
}

function limits(item) {
  const type = typeOf(item);
  const ends = (more, least = "Lowest", most = "Highest") => [number(item, "min", least, more?.[0]), number(item, "max", most, more?.[1])];
  const example = (placeholder) => ({ placeholder, inputmode: null, look: "" });
  if (type === "rating" || type === "vas") {
    const [least, most] = ends(type === "vas" ? [{ placeholder: "0" }, { placeholder: "100" }] : null);
    return [row(least, text(item, "min_label", "Words at the lowest")), row(most, text(item, "max_label", "Words at the highest"))];
  }
  if (type === "number" && get(item, "format")) {
    const unit = get(item, "format") === "hours_minutes" ? "minutes" : "seconds";
    return row(ends([example(`In ${unit}, or as 0:30`), example(`In ${unit}, or as 1:30`)], "Shortest", "Longest"));
  }
  if (type === "number") return row(ends(), text(item, "unit", "Unit", { look: ".slim" }), tick(item, "whole", "Whole numbers only"));
  if (type === "time") return row(ends([example("Such as 06:00"), example("Such as 22:30")], "Earliest", "Latest"));
  if (type.startsWith("date")) return row(ends([example("Such as 2027-03-25, or today - 90"), example("Such as today")], "Earliest", "Latest"));
  return null;
}

function wordsInput(item) {
  const onkeydown = (event) => {
    if (event.isComposing) return;
    if (event.key === "Enter" && !event.shiftKey) {
      event.preventDefault();
      if (item.text) addAfter(item);
    } else if (event.key === "Backspace" && !event.repeat && isUntouched(item)) {
      event.preventDefault();
      discard(item);
    }
  };
  const onpaste = (event) => {
    const lines = readPasted(event.clipboardData.getData("text"));
    if (lines.length < 2 || item.text || typeOf(item) === "display") return;
    event.preventDefault();
    addPasted(item, lines.map((line) => line.label));
  };
  const after = (words) => {
    followWords(item, words);
    showId(item);
  };
  return textInput(item, "text", { lines: 1, class: "question-words", placeholder: "Type a question, then press Enter for the next", onkeydown, onpaste, after });
}

export function questionCard(item) {
  const [type, words] = [typeOf(item), wordsInput(item)];
  const isQuestion = type !== "display";
  const at = addressOf(item, "type");
  const required = [[get(item, "required") === "false" ? "false" : "", "No: it may be left out"], ["prompt", "Ask again, firmly, if it is left out"], ["must", "Yes: it must be answered"]];
  return [
    field(isQuestion ? "Question" : "Words to read", words, { at: addressOf(item, "text") }),
    row(
      field("Type", select(KINDS, kindOf(item), (kind) => changeKind(item, kind), { "data-key": at }), { at }),
      isListed(item) && answersChoice(item),
    ),
    isListed(item) ? answersEditor(item, () => item.text && addAfter(item)) : limits(item),
    isQuestion && row(choice(item, "required", "Required", required), tick(item, "prefer_not_to_say", "Offer “Prefer not to say”")),
    ruleEditor(item, "show_if", { title: "Ask this only if", adding: "Ask this only if…", earlier: true }),
    fold("Hint, picture, id and more",
      text(item, "hint", "Hint", { lines: 1, hint: "Shown under the question." }),
      inserter(words, factGroups(item, { earlier: true, scores: false }), "Put an earlier answer or a detail into the question…", (id) => `{${id}}`),
      pictureEditor(item),
      row(idField(item), isQuestion && text(item, "label", "Short name for staff", { hint: "Used in tables and summaries." })),
      "heading" in item && text(item, "heading", "Heading"),
      h("div.boxes", null,
        isListed(item) && tick(item, "searchable", "A long list, which the patient searches by typing"),
        applies(type, "soft_limits") && tick(item, "soft_limits", "Accept answers outside the limits from paper and files"),
        isQuestion && tick(item, "identifying", "The answer could identify the patient", ["text email", "text phone"].includes(kindOf(item))),
      ),
    ),
  ];
}
