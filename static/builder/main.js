// The builder's page: its tabs, its toolbar and its keys.

import { aboutTab } from "./about.js";
import { alertsTab } from "./alerts.js";
import { answerSetsTab } from "./answer_sets.js";
import { addWithin, discard } from "./arranging.js";
import { all, byId, fill, say } from "./dom.js";
import { closeCard } from "./fields.js";
import { showClashes, showFaults, showFindings } from "./notices.js";
import { itemsOf, rowsOf } from "./outline.js";
import { startPreview } from "./preview.js";
import { moveByKey, questionsIn, questionsTab } from "./questions.js";
import { clashes, startSaving, sync } from "./saving.js";
import { scoresTab } from "./scores.js";
import { canStep, draft, dropBlanks, emit, find, finished, isUntouched, on, redraw, step } from "./store.js";

const TABS = { questions: questionsTab, scores: scoresTab, alerts: alertsTab, answers: answerSetsTab, about: aboutTab };
const panel = byId("panel");

function controlFor(key) {
  if (key.startsWith("first:")) return panel.querySelector(".opened :is(input, textarea, select)");
  return panel.querySelector(`[data-key="${CSS.escape(key)}"]`);
}

// Draws the tab afresh, and leaves focus, the cursor and any scrolled list where they were.
function draw(focus) {
  dropBlanks();
  const active = panel.contains(document.activeElement) ? document.activeElement : null;
  const [top, scrolled] = [active?.getBoundingClientRect().top, panel.querySelector("[data-scrolls]")?.scrollTop];
  const { selectionStart, selectionEnd } = active ?? {};
  fill(panel, TABS[draft.tab]());
  showFaults();
  showToolbar();
  panel.querySelector("[data-scrolls]")?.scrollTo(0, scrolled);
  const control = controlFor(focus ?? active?.dataset.key ?? "");
  if (!control) return active && (controlFor("first:") ?? panel).focus({ preventScroll: true });
  control.focus({ preventScroll: true });
  if (typeof control.selectionStart === "number") {
    const end = control.value.length;
    control.setSelectionRange(...(focus ? [end, end] : [selectionStart, selectionEnd]));
  }
  if (!focus) return scrollBy(0, control.getBoundingClientRect().top - top);
  if (focus.startsWith("first:")) {
    control.closest(".opened").scrollIntoView({ block: "nearest" });
    control.closest(".entry").firstElementChild.scrollIntoView({ block: "nearest" });
  }
  control.scrollIntoView({ block: "nearest" });
}

function showToolbar() {
  const { form } = draft;
  const sizeOf = (...keys) => keys.reduce((sum, key) => sum + (form[key]?.length ?? 0), 0);
  const counts = { questions: questionsIn(form), scores: sizeOf("scores"), alerts: sizeOf("alerts", "attention", "checks"), answers: sizeOf("answers") };
  for (const tab of all("[data-tab]")) {
    const isCurrent = tab.dataset.tab === draft.tab;
    tab.setAttribute("aria-selected", isCurrent);
    tab.tabIndex = isCurrent ? 0 : -1;
    tab.querySelector("span").textContent = counts[tab.dataset.tab] || "";
    if (isCurrent) panel.setAttribute("aria-labelledby", tab.id);
  }
  for (const way of ["undo", "redo"]) byId(way).setAttribute("aria-disabled", !canStep(way));
  byId("title").textContent = form.title || "Untitled";
}

function openTab(tab) {
  Object.assign(draft, { tab: tab.dataset.tab, open: null });
  tab.focus();
  redraw();
  scrollTo(0, Math.min(scrollY, byId("builder").offsetTop));
  emit("opened");
}

function closeByKey() {
  panel.focus({ preventScroll: true }); // which ends the edit of an id or a code
  const entry = find(draft.open);
  if (draft.tab === "questions" && entry && isUntouched(entry)) discard(entry);
  else closeCard();
}

function onKey(event) {
  const { key, target } = event;
  const letter = (event.ctrlKey || event.metaKey) && !event.altKey && key.toLowerCase();
  const way = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[key];
  const beside = (list) => list[list.indexOf(target) + way];
  if (event.isComposing || target.closest?.(".preview")) return;
  if (letter === "z" || letter === "y") step(letter === "y" || event.shiftKey ? "redo" : "undo");
  else if (letter === "s") sync().then((saved) => saved && say("Saved. A draft saves itself as you type."));
  else if (key === "Escape" && byId("faults").open) byId("faults").open = false;
  else if (key === "Escape" && draft.open && panel.contains(target)) closeByKey();
  else if (way && !event.altKey && target.matches("[data-tab]")) openTab(beside(all("[data-tab]")) ?? target);
  else if (way && !event.altKey && target.matches(".line")) beside(all(".line", panel))?.focus();
  else return moveByKey(event);
  event.preventDefault();
}

// A link to a page that reads the draft waits until it is saved.
async function leave(event) {
  event.preventDefault();
  const { href, id } = event.currentTarget;
  if (!(await sync()) && !(await sync())) return say("Your latest changes are not saved yet.");
  if (id === "publish" && clashes.length) return say("First choose between your words and the other editor’s.");
  if (id === "publish" && !itemsOf(finished()).length) return say("Add a question first.");
  if (id !== "publish" || draft.faults.every((fault) => fault.is_doubt)) return location.assign(href);
  byId("faults").open = true;
  byId("faults").querySelector("button").focus();
  say("Put these right, and then publish.");
}

let leftAt = 0;

// On a narrow screen the phone takes the editor's place.
function togglePreview({ currentTarget }) {
  if (currentTarget.ariaPressed === "false") leftAt = scrollY;
  const isOn = byId("builder").classList.toggle("previewing");
  currentTarget.ariaPressed = isOn;
  scrollTo(0, isOn ? byId("builder").offsetTop : leftAt);
}

on("redraw", draw);
on("changed", showToolbar);
on("saved", showFaults);
on("clashed", showClashes);
addEventListener("keydown", onKey);
for (const tab of all("[data-tab]")) tab.addEventListener("click", () => openTab(tab));
for (const way of ["undo", "redo"]) byId(way).addEventListener("click", () => step(way));
for (const link of all("a[data-after-saving]")) link.addEventListener("click", leave);
byId("show-preview").addEventListener("click", togglePreview);

// The toolbar grows when it has something to say, and the tabs and the phone stay below it.
const toolbar = document.querySelector(".toolbar");
new ResizeObserver(() => byId("builder").style.setProperty("--below-bar", `${toolbar.offsetHeight}px`)).observe(toolbar);

byId("builder").hidden = false;
draw();
showFindings();
startSaving();
startPreview();
if (!rowsOf(draft.form).length) addWithin();
