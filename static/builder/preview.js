// The phone. The server runs the draft and sends the patient's own page; the answers given to it stay in this window.

import { byId, fill, h } from "./dom.js";
import { attributeFacts } from "./facts.js";
import { field, select } from "./fields.js";
import { HANDLE, itemsOf, same } from "./outline.js";
import { ask, isUnsaved } from "./saving.js";
import { draft, find, isUntouched, on } from "./store.js";

const WELCOME = "/welcome/";
const frame = byId("phone");
const tried = { location: WELCOME, answers: {}, attributes: {} };
let shown; // the handle of the question on the phone, as its id may change while it is typed
let handles = new Map(); // by id, as they were when the answers were given
let isFollowing = true;
let queue = Promise.resolve();
let refreshing = false;
let lastHtml, lastFacts;

// The item whose card is open; for a group, its first; for a question with no words yet, the one just typed.
function beingEdited() {
  let entry = draft.tab === "questions" && find(draft.open);
  while (entry?.items) entry = entry.items[0];
  if (!entry || !isUntouched(entry)) return entry;
  const items = itemsOf(draft.form);
  return items[items.indexOf(entry) - 1];
}

function visit(asked) {
  queue = queue.then(() => run(asked())).catch(console.error);
}

function refresh() {
  if (refreshing) return;
  refreshing = true;
  visit(() => {
    refreshing = false;
    if (isUnsaved() && lastHtml !== undefined) return null; // the server knows older ids, and a save is coming
    if (isFollowing && draft.tab === "about") return { location: WELCOME };
    const isEmpty = isFollowing && draft.tab !== "questions" && tried.location === WELCOME;
    return { show: ((isFollowing && beingEdited()) || find(shown) || (isEmpty && itemsOf(draft.form)[0]))?.id ?? "" };
  });
}

async function run(asked) {
  if (!asked) return;
  const now = new Map(itemsOf(draft.form).map((item) => [item[HANDLE], item.id]));
  tried.answers = Object.fromEntries(Object.entries(tried.answers).map(([id, answer]) => [now.get(handles.get(id)) ?? id, answer]));
  handles = new Map([...now].map(([handle, id]) => [id, handle]));
  const reply = await ask(byId("builder").dataset.previewUrl, JSON.stringify({ ...tried, ...asked }), { "Content-Type": "application/json", ...("show" in asked && { "X-Polling": "1" }) });
  if (reply.trouble || reply.refused) return;
  if (reply.faulty) return remark("This question appears here once it is put right.");
  if (reply.empty && lastHtml && draft.faults.length) return remark("This is out of date until the faults are put right.");
  byId("phone-empty").hidden = !reply.empty;
  frame.hidden = Boolean(reply.empty);
  if (reply.empty) return showResults({ scores: [], alerts: [] });
  const hasMoved = handles.get(reply.item) !== shown || !reply.item;
  Object.assign(tried, { location: reply.location, answers: reply.answers });
  shown = handles.get(reply.item);
  if (reply.html && (reply.html !== lastHtml || "post" in asked)) showPage(reply.html, hasMoved);
  lastHtml = reply.html;
  showResults(reply);
}

function showPage(html, hasMoved) {
  const [view, page] = [frame.contentWindow, new DOMParser().parseFromString(html, "text/html")];
  const hadFocus = document.activeElement === frame;
  for (const element of page.querySelectorAll("[autofocus]")) element.removeAttribute("autofocus"); // or it would interrupt typing
  for (const name of ["lang", "dir"]) view.document.documentElement[name] = page.documentElement[name];
  view.document.body.replaceWith(page.body);
  if (hasMoved) view.scrollTo(0, 0);
  view.start();
  if (hadFocus) Object.assign(view.document.querySelector("main h1, main"), { tabIndex: -1 }).focus({ preventScroll: true });
}

const remark = (words) => Object.assign(byId("remark"), { textContent: words, hidden: !words });

function showResults({ scores, alerts, skipped }) {
  remark(skipped ? "With the answers so far, a patient would skip this." : "");
  // While questions are being written, every score lacks answers, and to say so would only crowd the phone.
  const isWanted = draft.tab === "scores" || ["/review/", "/sent/"].some((end) => tried.location.startsWith(end));
  const line = ({ title, value, range, band, reason }) => h("div", null,
    h("dt", null, title),
    value ? h("dd", null, band && h("span.tag", null, band), h("b", null, value), range && h("small", null, range)) : h("dd.unscored", { title: reason }, isWanted ? reason : "No score yet"),
  );
  fill(byId("results"),
    alerts.map((title) => h("p.notice.danger", null, `Alert: ${title}`)),
    scores.length > 0 && h("dl", { "aria-label": "Scores so far" }, scores.map(line)),
  );
}

// What the form reads from elsewhere has no participant to come from, so the editor says what it is.
function showAttributes() {
  const facts = attributeFacts().map(({ attribute, ...fact }) => ({ ...fact, isPlain: !attribute.from }));
  if (same(facts, lastFacts)) return;
  lastFacts = facts;
  const control = ({ id, label, type, options, isPlain }) => {
    const give = (value) => {
      tried.attributes[id] = type === "multiple" && value ? [value] : value.replace(/^(\d{4}-\d\d-\d\d)T/, "$1 ");
      tried.attributes[`${id}:label`] = options?.find((each) => each.id === value)?.label ?? "";
      refresh();
    };
    if (isPlain && !options?.length) tried.attributes[id] ??= `Example ${label.toLowerCase()}`;
    const value = String(tried.attributes[id] ?? "");
    const input = () => h("input", { value, type: { date: "date", time: "time", datetime: "datetime-local" }[type], oninput: ({ target }) => give(target.value) });
    return field(label, options?.length ? select([["", "Not known"], ...options.map((each) => [each.id, each.label])], value, give) : input());
  };
  fill(byId("trying"), facts.length > 0 && [h("h3", null, "Try it for a patient with"), facts.map(control)]);
}

function post(form, button) {
  const body = new URLSearchParams(new FormData(form));
  if (button?.name) body.set(button.name, button.value);
  isFollowing = false;
  visit(() => ({ post: `${body}` }));
}

// The page's own script would post to a patient's link, so these come first and take its place.
function listen(view) {
  const instead = (event) => (event.preventDefault(), event.stopImmediatePropagation());
  view.addEventListener("submit", (event) => (instead(event), post(event.target, event.submitter)), true);
  view.addEventListener("change", ({ target: { form } }) => {
    if (form?.matches("[data-question]")) setTimeout(() => form.isConnected && post(form, { name: ".go", value: "stay" }));
  });
  view.addEventListener("click", (event) => {
    const location = event.target.closest("a")?.getAttribute("href");
    if (!location) return;
    instead(event);
    if (location.startsWith("#")) return view.document.getElementById(location.slice(1))?.scrollIntoView();
    isFollowing = false;
    visit(() => ({ location }));
  }, true);
}

export function startPreview() {
  const follow = () => {
    isFollowing = true;
    refresh();
  };
  const ready = () => {
    listen(frame.contentWindow);
    on("opened", follow);
    on("changed", () => (isFollowing = true));
    on("saved", () => (showAttributes(), refresh()));
    showAttributes();
    refresh();
  };
  frame.addEventListener("load", ready, { once: true });
  frame.srcdoc = frame.dataset.page;
  byId("again").addEventListener("click", () => {
    isFollowing = false;
    visit(() => ((tried.answers = {}), { location: WELCOME }));
  });
}
