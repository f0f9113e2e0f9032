// The typist's page. Enter moves on, and the server says what each code means and which questions are skipped.
"use strict";

const sheet = document.querySelector("[data-sheet]");
const stops = [...sheet.querySelectorAll("input:not([type=hidden], [type=checkbox]), textarea, [data-save]")];
const cells = stops.filter((stop) => stop.closest(".sheet-row"));
const visited = new Set();
let latest = 0;
let timer;
// Keys pressed while the server decides where the cursor goes next.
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
  if ("decides" in from.dataset) {
    const keys = (held = []);
    await check();
    held = null;
    step(from, 1);
    for (const key of keys) press(key);
  } else step(from, 1);
}

// Does what a key would have done, had it not been held.
function press(key) {
  const field = document.activeElement;
  if (held) held.push(key);
  else if (!field.setRangeText || field.type === "date") return;
  else if (key === "Enter" || key === "Tab") moveOn(field);
  else {
    const { selectionStart: start, selectionEnd: end } = field;
    if (key === "Backspace") field.setRangeText("", start === end ? Math.max(start - 1, 0) : start, end, "end");
    else field.setRangeText(key, start, end, "end");
    checkSoon();
  }
}

sheet.addEventListener("keydown", (event) => {
  const { key, target, shiftKey } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (held) {
    if (key.length === 1 || key === "Backspace" || (!shiftKey && ["Enter", "Tab"].includes(key))) held.push(key);
  } else if (!target.matches("input:not([type=checkbox]), textarea")) return;
  else if (!shiftKey && (key === "Enter" || (key === "Tab" && "decides" in target.dataset))) moveOn(target);
  else if (target.matches("textarea")) return;
  else if (key === "Enter" || (key === "ArrowUp" && target.type === "text")) step(target, -1);
  else if (key === "ArrowDown" && target.type === "text") moveOn(target);
  else return;
  event.preventDefault();
});
sheet.addEventListener("input", checkSoon);
sheet.addEventListener("focusout", ({ target }) => {
  if (!cells.includes(target)) return;
  visited.add(target);
  if (!target.value) checkSoon();
});

let unsaved = Boolean(document.querySelector("[data-doubts], [data-unsaved]"));
sheet.addEventListener("input", () => (unsaved = true));
sheet.addEventListener("submit", () => {
  unsaved = false;
  clearTimeout(timer);
  latest++;
});
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

sheet.querySelector("[name=check]:not([formaction])").hidden = true;
sheet.querySelector("[data-scripted]").hidden = false;
for (const cell of cells) {
  const row = cell.closest(".sheet-row");
  if (row.querySelector(".echo").textContent) visited.add(cell);
  if (row.matches(".skipped")) cell.tabIndex = -1;
}
if (!document.querySelector("[autofocus]")) stops[0].focus();
