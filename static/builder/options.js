// The options of a question or of a shared set. Once it is published, a code stays with its option through any rewording or move.

import { button, counted, h, iconButton, say } from "./dom.js";
import { isUnfolded, textInput, tick, toggle } from "./fields.js";
import { codeAfter, recode } from "./names.js";
import { addressOf } from "./notices.js";
import { HANDLE, get, isOn, itemsOf, remove, typeOf } from "./outline.js";
import { changed, draft, newFresh, redraw, restructured, start } from "./store.js";

const DETAILS = "option details";
const retired = new Map(); // the codes of options removed in this window, which a rule may still name

function usersOf(owner) {
  const isSet = draft.form.answers?.includes(owner);
  return itemsOf(draft.form).filter((item) => (isSet ? get(item, "answers") === owner.id : get(item, "options") === owner.options));
}

export function newOption(owner, label, code) {
  const published = usersOf(owner).flatMap((item) => (Object.hasOwn(start.published, item.id) ? start.published[item.id] : []));
  const codes = owner.options.map((option) => option.id);
  const id = code && !codes.includes(code) ? code : codeAfter([...codes, ...published, ...(retired.get(owner[HANDLE]) ?? [])]);
  return newFresh({ id, ...(label && { label }) });
}

const scaleOf = (owner) => owner.options.filter((option) => option.label && !isOn(option.does_not_apply));

// The first code of a scale whose codes count up, if they are free to change: no answer is stored under them, and no other form reads them.
function firstCode(owner, scale) {
  const isHeld = usersOf(owner).some((item) => typeOf(item) !== "choice" || Object.hasOwn(start.published, item.id) || Object.hasOwn(start.readers, item.id));
  const first = Number(scale[0]?.id);
  return !isHeld && scale.length > 1 && scale.every((option, index) => option.id === String(first + index) && !option.value) ? first : null;
}

// Makes the codes count up from `first` again, with the rules following. True if any changed.
function renumber(owner, first) {
  const scale = scaleOf(owner);
  const moves = scale.map((option, index) => [option, String(first + index)]).filter(([option, code]) => option.id !== code);
  const isTaken = (code) => owner.options.some((other) => other.id === code && !scale.includes(other)) || retired.get(owner[HANDLE])?.includes(code);
  if (first === null || moves.some(([, code]) => isTaken(code))) return false;
  for (const [option, code] of moves) recode(draft.form, owner, option, `~${code}`); // so that no two ever share a code
  for (const [option, code] of moves) recode(draft.form, owner, option, code);
  return moves.length > 0;
}

// The lines of a pasted list. Codes are taken from it only if every line has one, as in "1, Never" or "1 = Never".
export function readPasted(pasted) {
  const lines = pasted.split(/[\r\n]+/).map((line) => line.replace(/^\s*(?:[•◦▪☐□○]|[-*–](?=\s))/, "").trim()).filter(Boolean);
  const coded = lines.map((line) => line.match(/^(-?\d+)(?:\s*[=\t]|[,:.)]\s)\s*(\S.*)$/));
  const hasCodes = coded.every(Boolean) && new Set(coded.map((match) => match[1])).size === lines.length;
  return lines.map((line, index) => (hasCodes ? { code: coded[index][1], label: coded[index][2] } : { label: line }));
}

// `onward` is what Enter does on an empty last option, and `another` is one more button.
export function optionsEditor(owner, onward, another) {
  const { options } = owner;
  const add = (index) => {
    const option = newOption(owner);
    options.splice(index, 0, option);
    restructured(addressOf(option, "label"));
  };
  const takesSeveral = usersOf(owner).some((item) => typeOf(item) === "multiple");
  return h("div.options-editor", { "data-at": addressOf(owner, "options") },
    h("ol", { "aria-label": "Options" }, options.map((option, index) => optionRow(owner, option, index, { add, onward, takesSeveral }))),
    h("p.adding", null,
      button("Add an option", () => add(options.length), { picture: "add", key: `add:${owner[HANDLE]}` }),
      button("Codes, “please say” and “none of these”", () => toggle(DETAILS), { look: "button.link.small", key: DETAILS, "aria-expanded": String(isUnfolded(DETAILS)) }),
      another,
    ),
  );
}

function optionRow(owner, option, index, { add, onward, takesSeveral }) {
  const { options } = owner;
  const keyOf = (other) => (other ? addressOf(other, "label") : `add:${owner[HANDLE]}`);
  const drop = () => {
    if (option.label) retired.set(owner[HANDLE], [...(retired.get(owner[HANDLE]) ?? []), option.id]);
    remove(options, option);
    restructured(keyOf(options[index - 1] ?? options[0]));
  };
  const move = (way) => {
    if (!options[index + way]) return;
    const first = firstCode(owner, scaleOf(owner));
    [options[index], options[index + way]] = [options[index + way], option];
    const isRenumbered = renumber(owner, first);
    restructured();
    say(`Moved to place ${index + way + 1} of ${options.length}. Its code is ${isRenumbered ? "now" : "still"} ${option.id}.`);
  };
  let isBlank = !option.label;
  const after = (label) => {
    if (!isBlank || !label) return;
    isBlank = false;
    if (!renumber(owner, firstCode(owner, scaleOf(owner).filter((other) => other !== option)))) return;
    for (const { id, [HANDLE]: handle } of options) {
      const line = document.querySelector(`li[data-at="${CSS.escape(handle)}"]`);
      line.querySelector(".pip").textContent = id;
      const [code, value] = line.querySelectorAll(".option-details input");
      if (code) [code.value, value.placeholder] = [id, value.placeholder && id];
    }
    say("The codes are in order again, and the rules have followed them.");
  };
  const onkeydown = (event) => {
    const way = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (event.isComposing) return;
    if (way && event.altKey) move(way);
    else if (way && options[index + way]) redraw(keyOf(options[index + way]));
    else if (event.key === "Backspace" && !event.target.value && !event.repeat && options.length > 1) drop();
    else if (event.key !== "Enter") return;
    else if (option.label) add(index + 1);
    else if (index > 0) (drop(), index === options.length && onward?.());
    event.preventDefault();
    event.stopPropagation();
  };
  const onpaste = (event) => {
    const lines = readPasted(event.clipboardData.getData("text"));
    if (lines.length < 2) return;
    event.preventDefault();
    const first = lines[0].code ? null : firstCode(owner, scaleOf(owner));
    let place = option.label ? index + 1 : index;
    if (!option.label) remove(options, option);
    for (const { label, code } of lines) options.splice(place++, 0, newOption(owner, label, code));
    renumber(owner, first);
    restructured(keyOf(options[place - 1]));
    say(`Added ${counted(lines.length, "option")}.`);
  };
  const placeholder = index === 0 ? "Type an option and press Enter, or paste a list" : onward ? "Another option, or Enter for the next question" : "Another option";
  const flags = [isOn(option.please_say) && "please say", isOn(option.exclusive) && "none of these", isOn(option.does_not_apply) && "does not apply"];
  return h("li", { "data-at": option[HANDLE] },
    h("div.option-line", null,
      h(takesSeveral ? "span.pip.square" : "span.pip", { title: "Its code" }, option.id),
      textInput(option, "label", { "aria-label": `Option ${index + 1}`, placeholder, onkeydown, onpaste, after }),
      !isUnfolded(DETAILS) && flags.map((flag) => flag && h("span.tag", null, flag)),
      iconButton("up", `Move option ${index + 1} up`, () => move(-1), { key: `up:${option[HANDLE]}`, tabindex: -1, disabled: !index }),
      iconButton("remove", `Remove option ${index + 1}`, drop, { tabindex: -1 }),
    ),
    isUnfolded(DETAILS) && details(owner, option, index, takesSeveral),
  );
}

function details(owner, option, index, takesSeveral) {
  const onchange = ({ target }) => {
    const code = target.value.trim();
    if (!code || owner.options.some((other) => other !== option && other.id === code)) {
      say(code ? `Another option has the code ${code}.` : "An option needs a code.");
      return (target.value = option.id);
    }
    recode(draft.form, owner, option, code);
    changed();
    target.closest("li").querySelector(".pip").textContent = code;
  };
  return h("div.option-details", { role: "group", "aria-label": `About option ${index + 1}` },
    h("label", null, "Code", h("input.mono", { value: option.id, onchange, "data-key": addressOf(option, "id") })),
    h("label", null, "Counts as", textInput(option, "value", { placeholder: isOn(option.does_not_apply) ? "" : option.id })),
    tick(option, "please_say", "Please say"),
    (takesSeveral || isOn(option.exclusive)) && tick(option, "exclusive", "None of these"),
    tick(option, "does_not_apply", "Does not apply"),
  );
}
