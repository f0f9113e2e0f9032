// The typist's page. Enter moves on, and the server says what each code means and which questions are skipped.
"use strict";

const sheet = document.querySelector("[data-sheet]");
const stops = [...sheet.querySelectorAll("input:not([type=hidden], [type=checkbox]), textarea, [data-save]")];
const cells = stops.filter((stop) => stop.closest(".sheet-row"));
const visited = new Set();
let latest = 0;
let timer;
// What the typist does while the server decides where the cursor goes next: keys, clicks and saving, in order.
let held = null;

async function check() {
  clearTimeout(timer);
  const turn = ++latest;
  const body = new URLSearchParams(new FormData(sheet));
  body.set("check", "cells");
  const found = await fetch(location.href, { method: "POST", body, signal: AbortSignal.timeout(10_000) })
    .then((reply) => reply.json())
    .catch(() => null);
  if (turn !== latest) return;
  sheet.querySelector("[data-unchecked]").hidden = Boolean(found);
  sheet.querySelector("[data-date]").textContent = found?.date ?? "";
  for (const cell of cells) show(cell, found?.cells[cell.name] ?? { echo: "", invalid: false, skipped: false });
}

function show(cell, { echo, invalid, skipped, passed = false }) {
  const row = cell.closest(".sheet-row");
  const note = row.querySelector(".echo");
  row.classList.toggle("skipped", skipped);
  row.classList.toggle("invalid", invalid);
  row.classList.toggle("passed", passed);
  cell.setAttribute("aria-invalid", invalid);
  cell.tabIndex = skipped ? -1 : 0;
  const words = cell.value || skipped || visited.has(cell) ? echo : "";
  if (note.textContent !== words) note.textContent = words;
}

function checkSoon() {
  clearTimeout(timer);
  if (!held) timer = setTimeout(check, 120);
}

function step(from, direction) {
  let index = stops.indexOf(from) + direction;
  // The "prefer not to say" of an answered question is passed on the way down, and can be reached on the way up.
  while (stops[index]?.tabIndex < 0 || (direction > 0 && stops[index]?.closest(".passed"))) index += direction;
  stops[index]?.focus();
  stops[index]?.select?.();
}

async function moveOn(from) {
  if (!("decides" in from.dataset)) return step(from, 1);
  const waiting = (held = []);
  await check();
  held = null;
  step(from, 1);
  for (const action of waiting) inOrder(action);
}

const inOrder = (action) => (held ? held.push(action) : action());

// Types as the keyboard would have. With no text, it is Backspace.
function write(text) {
  const field = document.activeElement;
  if (!field.setRangeText || field.selectionStart === null) return;
  const { selectionStart: start, selectionEnd: end } = field;
  field.setRangeText(text, !text && start === end ? Math.max(start - 1, 0) : start, end, "end");
  unsaved = true;
  checkSoon();
}

// What a key does in a field, if it moves the cursor or saves.
function moveFor({ key, shiftKey }, field) {
  if (field.matches("button")) return key === "Enter" && (() => sheet.requestSubmit(field));
  if (!shiftKey && (key === "Enter" || key === "Tab")) return () => moveOn(field);
  if (field.matches("textarea")) return key === "Tab" && (() => step(field, -1));
  if (key === "Enter" || key === "Tab" || (key === "ArrowUp" && field.type === "text")) return () => step(field, -1);
  return key === "ArrowDown" && field.type === "text" && (() => moveOn(field));
}

sheet.addEventListener("keydown", (event) => {
  const { key, target, shiftKey } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (!target.matches("input:not([type=checkbox]), textarea")) return;
  if (held && ["Enter", "Tab", "ArrowUp", "ArrowDown"].includes(key)) {
    held.push(() => (moveFor(event, document.activeElement) || (() => key === "Enter" && write("\n")))());
  } else if (held && key === "Backspace") held.push(() => write(""));
  else if (key === "Tab" && (shiftKey || !("decides" in target.dataset))) return;
  else if (moveFor(event, target)) moveFor(event, target)();
  else return;
  event.preventDefault();
});
// Typed, pasted or dictated.
sheet.addEventListener("beforeinput", (event) => {
  if (!held || !event.cancelable) return;
  event.preventDefault();
  if (event.data) held.push(() => write(event.data));
});
// What was typed before a click into another field still goes where it was meant to.
sheet.addEventListener("click", ({ target }) => target.matches("input, textarea") && held?.push(() => target.focus()));
sheet.addEventListener("input", checkSoon);
sheet.addEventListener("focusout", ({ target }) => {
  if (!cells.includes(target)) return;
  visited.add(target);
  if (!target.value) checkSoon();
});

let unsaved = Boolean(document.querySelector("[data-doubts], [data-unsaved]"));
sheet.addEventListener("input", () => (unsaved = true));
sheet.addEventListener("submit", (event) => {
  if (held) {
    event.preventDefault();
    return held.push(() => sheet.requestSubmit(event.submitter));
  }
  unsaved = false;
  clearTimeout(timer);
  latest++;
});
addEventListener("beforeunload", (event) => (unsaved || held?.length) && event.preventDefault());

sheet.querySelector("[name=check]:not([formaction])").hidden = true;
sheet.querySelector("[data-scripted]").hidden = false;
for (const cell of cells) {
  const row = cell.closest(".sheet-row");
  if (row.querySelector(".echo").textContent) visited.add(cell);
  if (row.matches(".skipped")) cell.tabIndex = -1;
}
if (!document.querySelector("[autofocus]")) stops[0].focus();
