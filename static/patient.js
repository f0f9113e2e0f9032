// Improves the patient's pages, all of which work without it. Skip logic stays on the server.
// It is one file because every request counts on a weak signal.
"use strict";

const DAY = 24 * 3600 * 1000;
const AHEAD_LASTS = 120000; // after that, Next asks the server whether anything has changed
const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const isTick = (input) => ["radio", "checkbox"].includes(input.type);
const here = () => location.pathname + location.search;

let page; // the page on screen: see start()
let queue = Promise.resolve(); // one request at a time, so that answers arrive in the order given
const inTurn = (task) => (queue = queue.then(task).catch(console.error));

// Browsers may refuse storage, or be out of room. The page then works without it.
function ifStorage(task) {
  try {
    return task();
  } catch {}
}

/* Notices and urgent help */

// Shows one of the notices about saving, or with no name clears it.
function tell(name) {
  const place = byId("offline");
  if (!place || place.dataset.notice === name) return;
  place.dataset.notice = name;
  place.replaceChildren(name && byId(`${name}-notice`).content.cloneNode(true));
}

function showHelp(html, untold) {
  const place = byId("new-help");
  if (!place) return;
  if (!place.firstElementChild && (untold || !byId("urgent-help").firstElementChild)) {
    place.append(...new DOMParser().parseFromString(html, "text/html").body.children);
  }
  const help = place.firstElementChild;
  if (untold && !help.querySelector(".untold")) help.firstElementChild.after(byId("untold-notice").content.cloneNode(true));
  if (help && help.getBoundingClientRect().bottom > innerHeight) pin(help);
}

// Help that is out of sight floats above the answers, until the patient has had time to read it and scrolls.
function pin(help) {
  const tops = all("main :is(.option, .vas, input, textarea, .button)").map((each) => each.getBoundingClientRect().top);
  const room = Math.max(0.3 * innerHeight, Math.min(innerHeight, ...tops.filter((top) => top > 0)) - 4);
  if (innerHeight - help.getBoundingClientRect().top > room) return;
  help.parentNode.style.minHeight = `${help.offsetHeight}px`;
  Object.assign(help, { tabIndex: 0 }).classList.add("pinned");
  help.style.maxHeight = `${room}px`;
  const release = () => {
    help.classList.remove("pinned");
    help.style.maxHeight = "";
  };
  setTimeout(() => addEventListener("scroll", release, { once: true }), 3000);
}

// The server has said beforehand which answers call for help, and which it alone can judge.
function isUrgent(state, kind) {
  const listed = new URLSearchParams(byId("help-in-reserve")?.dataset[kind]);
  const given = [...new URLSearchParams(state)].filter(([name, value]) => value && listed.has(name));
  return given.some(([name, value]) => kind === "possible" || listed.getAll(name).includes(value));
}

function helpIfUntold() {
  const states = isUnsaved(page) ? [...page.sent, answersOn(page.form)] : [];
  if (states.some((state) => isUrgent(state, "certain") || isUrgent(state, "possible"))) {
    showHelp(byId("help-in-reserve").innerHTML, true);
  }
}

/* Answers that wait on the patient's own device. Their keys hold a short digest of the link, never the link. */

const link = "ownDevice" in document.body.dataset && location.pathname.match(/^.*?\/p\/[^/]+\//)?.[0];
const shelf = link && `epro:${[...link].reduce((sum, letter) => Math.imul(sum ^ letter.charCodeAt(0), 16777619), 1) >>> 0}:`;

function keep(view) {
  if (!view.key) return;
  ifStorage(() => {
    if (isUnsaved(view)) localStorage[view.key] = view.kept = JSON.stringify({ at: view.since, first: view.first, body: `${bodyOf(view)}` });
    else forget(view.key, view.kept);
  });
}

// Another tab may have put a newer answer there.
const forget = (key, kept) => ifStorage(() => localStorage[key] === kept && localStorage.removeItem(key));

function waitingAnswers() {
  const found = [];
  for (const [key, kept] of ifStorage(() => Object.entries(localStorage)) ?? []) {
    if (!key.startsWith("epro:")) continue;
    const { at, first, body } = ifStorage(() => JSON.parse(kept)) ?? {};
    if (!(Math.abs(Date.now() - at) < DAY)) forget(key, kept);
    else if (shelf && key.startsWith(shelf)) found.push({ key, kept, at, first, body: new URLSearchParams(body) });
  }
  return found.sort((one, other) => one.at - other.at);
}

function restore({ kept, at, first, body }) {
  const given = Object.create(null);
  for (const input of all(".question [name]", page.form)) {
    const values = (given[input.name] ??= body.getAll(input.name));
    if (isTick(input)) input.checked = values.includes(input.value);
    else input.value = values.shift() ?? ""; // a duration's two boxes have one name
  }
  showSayBoxes(page.form);
  Object.assign(page, { kept, first, since: at, seen: body.get(".seen"), sent: new Set(body.getAll(".sent")), saved: null });
  page.sent.add(answersOn(page.form));
  byId("clear")?.classList.remove("unseen");
  saveSoon();
}

async function deliver(waiting) {
  const { key, kept, at, body } = waiting;
  body.set(".go", "stay");
  const claims = all(".says-saved");
  claims.forEach((claim) => claim.classList.add("unseen"));
  const result = await post(link + key.slice(shelf.length), () => aged(stamped(body, waiting), at));
  if (!result) return; // such as the check of the date of birth: it waits for the page after that
  claims.forEach((claim) => claim.classList.remove("unseen"));
  forget(key, kept);
  if (!result.invalid) tell(result.seen ? "delivered" : "overtaken");
  if (result.seen && !page.leaving && page.form?.matches(".send")) location.reload();
}

/* Saving */

const otherTabs = window.BroadcastChannel && new BroadcastChannel("epro");

function answersOn(form) {
  const given = [...new FormData(form)].filter(([name]) => !name.startsWith(".") && name !== "csrfmiddlewaretoken");
  // A search reorders a long list's ticks, which changes no answer.
  const listed = form.querySelector("[data-long-list]") && new Set(all("[data-long-list] :checked", form).map((each) => each.name));
  const order = ([name, value]) => (listed.has(name) ? `${name}=${value}` : name);
  if (listed) given.sort((one, other) => order(one).localeCompare(order(other), "en"));
  return `${new URLSearchParams(given)}`;
}

const isUnsaved = (view) => view.isQuestion && (view.sent.size > 0 || answersOn(view.form) !== view.saved);

// A post with no reply may still have been saved. The server is told of it, so as not to take it for another window's.
function bodyOf(view) {
  const body = new URLSearchParams(new FormData(view.form));
  if (view.seen) body.set(".seen", view.seen);
  const now = answersOn(view.form);
  for (const state of view.sent) if (state !== now) body.append(".sent", state);
  return body;
}

function aged(body, since) {
  body.set(".age", Math.max(0, Date.now() - since));
  return body;
}

// A post that is given up on may yet arrive. Its stamp shows the server that a later one has taken its place.
function stamped(body, sender) {
  const after = sender.first ? Math.max(1, Date.now() - sender.first) : 0;
  sender.first ??= Date.now();
  body.set(".stamp", `${sender.first}:${after}`);
  return body;
}

function pause() {
  return new Promise((resume) => {
    setTimeout(resume, 2000);
    addEventListener("online", resume, { once: true });
  });
}

// Posts again and again until the server replies. It gives null if the reply is a page, such as the sign-in.
async function post(address, makeBody) {
  for (let failures = 0; ; ) {
    let trouble = "offline";
    const timers = [setTimeout(helpIfUntold, 1500), setTimeout(tell, 4000, trouble)];
    try {
      const [body, headers, signal] = [makeBody(), { "X-Enhanced": "1" }, AbortSignal.timeout?.(20000)];
      const reply = await fetch(address, { method: "POST", body, headers, signal });
      if (reply.status < 500 && reply.status !== 429) {
        const result = reply.headers.get("Content-Type") === "application/json" ? await reply.json() : null;
        tell("");
        otherTabs?.postMessage("changed");
        if (result?.help) showHelp(result.help);
        return result;
      }
      // One error may be no more than a restart.
      if (++failures > 1) trouble = "unsaved";
    } catch {
      // The connection dropped.
    } finally {
      timers.forEach(clearTimeout);
    }
    helpIfUntold();
    tell(trouble);
    waitingAnswers(); // which forgets any that have waited a day
    await pause();
  }
}

// Posts the page's form as it stands at each try. `go` is the button's name and value.
async function send(view, go) {
  let state, told;
  const result = await post(view.address, () => {
    const body = bodyOf(view);
    if (go.name) body.set(go.name, go.value);
    if (!view.isQuestion) return body;
    const unsaved = isUnsaved(view);
    state = answersOn(view.form);
    if (unsaved) view.sent.add(state);
    told = [...view.sent];
    stamped(body, view).set(".ahead", "1");
    keep(view);
    return unsaved ? aged(body, view.since) : body;
  });
  if (!result || !view.isQuestion) return result;
  view.first = null;
  const isCurrent = state === answersOn(view.form);
  // The patient changed their mind while Next was on its way.
  if (result.location && !isCurrent && go.value !== "clear") return send(view, go);
  told.forEach((each) => view.sent.delete(each));
  Object.assign(view, { saved: state, since: Date.now(), seen: result.seen ?? view.seen });
  view.ahead = isCurrent && result.next && { ...result.next, at: Date.now() };
  keep(view);
  if (!isUnsaved(view)) all(".untold").forEach((line) => line.remove());
  return result;
}

function saveSoon() {
  const view = page;
  clearTimeout(view.typing);
  inTurn(async () => {
    if (view.leaving || !isUnsaved(view)) return;
    const result = await send(view, { name: ".go", value: "stay" });
    if (!result) {
      helpIfUntold();
      tell("refused");
    } else if (result.location && !view.leaving && !staysForHelp(view, result)) goTo(result.location);
  });
}

// The page that follows a refused answer may not show the help, so the patient is first left to read it here.
function staysForHelp(view, result) {
  if (!result.help || view.stayed) return false;
  tell("overtaken");
  return (view.stayed = true);
}

function noteAnswer(event) {
  const { form } = page;
  if (!page.isQuestion || event.target.form !== form || !event.target.name) return;
  if (event.type === "input") keepApart(event.target);
  showSayBoxes(form);
  byId("clear")?.classList.remove("unseen");
  const state = answersOn(form);
  page.since = Date.now();
  if (state !== page.saved) page.ahead = null;
  if (!form.hasAttribute("data-autosave")) return;
  clearTimeout(page.typing);
  if (event.type === "change") {
    // An answer that is changed before it can be sent may still be one that staff must hear of.
    if (state !== page.saved) page.sent.add(state);
    if (isUrgent(state, "certain")) showHelp(byId("help-in-reserve").innerHTML);
    if (byId("offline").dataset.notice === "offline") helpIfUntold();
    saveSoon();
  } else {
    // What is typed is saved at a pause. Half a number must not raise an alert, nor each phrase fill the trail.
    const isSlow = event.target.matches("textarea, [type=text]:not([inputmode]), [type=email], [type=tel]") || isUrgent(state, "possible");
    page.typing = setTimeout(saveSoon, isSlow ? 1500 : 450);
  }
  keep(page);
}

/* Moving on */

// A browser gives no value for a date or time with a part missing, so the server would take it for a blank.
function askToFinish(form) {
  const input = all("input:not([data-asked])", form).find((each) => each.validity.badInput);
  if (!input) return false;
  const notice = byId(input.closest("[data-must]") ? "unfinished-must-notice" : "unfinished-notice").content.firstElementChild.cloneNode(true);
  (input.closest(".paired") ?? input).after(notice, Object.assign(document.createElement("input"), { type: "hidden", name: ".excused", value: input.name }));
  input.dataset.asked = "";
  input.focus();
  return true;
}

function leave(event) {
  const view = page;
  if (event.target !== view.form || !event.submitter) return; // an old browser cannot say which button was pressed
  event.preventDefault();
  if (view.leaving || (!event.submitter.name && askToFinish(view.form))) return;
  view.leaving = true;
  view.form.setAttribute("aria-busy", "true");
  const go = { name: event.submitter.name, value: event.submitter.value };
  inTurn(async () => {
    const isReady = !go.name && !isUnsaved(view) && Date.now() - view.ahead?.at < AHEAD_LASTS;
    const result = isReady ? view.ahead : await send(view, go);
    if (result?.page) return turnTo(result);
    if (result?.location) {
      if (!staysForHelp(view, result)) return goTo(result.location);
      view.leaving = false;
      return view.form.removeAttribute("aria-busy");
    }
    // The server has a page to show instead: fetch it the ordinary way.
    const extra = [go, ...[...view.sent].map((value) => ({ name: ".sent", value }))];
    view.form.append(...extra.map((each) => Object.assign(document.createElement("input"), { type: "hidden", ...each })));
    if (view.seen) view.form.querySelector("[name='.seen']").value = view.seen;
    HTMLFormElement.prototype.submit.call(view.form);
  });
}

const isBlanked = () => !byId("main"); // as the tablet is, once it is handed back
const goTo = (address) => isBlanked() || location.assign(address);

// Shows a page that came with a reply, as if the browser had gone to it.
function turnTo({ location: address, page: html }) {
  if (isBlanked()) return;
  const next = new DOMParser().parseFromString(html, "text/html");
  const leavesNoTrace = address === here() || document.querySelector("[data-idle]"); // in the tablet's history
  history[leavesNoTrace ? "replaceState" : "pushState"](null, "", address);
  document.title = next.title;
  for (const name of ["lang", "dir"]) document.documentElement[name] = next.documentElement[name];
  document.body.replaceWith(next.body);
  scrollTo(0, 0);
  start();
  const heading = document.querySelector("main h1");
  heading.setAttribute("aria-describedby", all("[data-lead-in]").map((each) => each.id).join(" "));
  const first = ["#urgent-help > *", "[autofocus]", "[data-return-to]"].map((each) => document.querySelector(each)).find(Boolean);
  Object.assign(first ?? heading, { tabIndex: -1 }).focus({ preventScroll: !first });
}

// A shaking hand taps twice. For a moment, a new page takes no tap near the one that led to it.
let lastTap = ifStorage(() => {
  const tap = JSON.parse(sessionStorage.eproTap);
  sessionStorage.removeItem("eproTap");
  return Date.now() - tap.at < 5000 ? tap.y : null;
});

function guardAgainstSecondTap() {
  if (!lastTap) return;
  const guard = Object.assign(document.createElement("div"), { className: "tap-guard" });
  guard.style.top = `${lastTap}px`;
  lastTap = null;
  let timer;
  const hold = () => {
    clearTimeout(timer);
    timer = setTimeout(() => guard.remove(), 700);
  };
  guard.addEventListener("pointerdown", hold);
  guard.addEventListener("mousedown", (event) => event.preventDefault()); // or focus would leave the question
  addEventListener("change", () => guard.remove(), { once: true });
  document.body.append(guard);
  hold();
}

addEventListener("click", (event) => {
  lastTap = event.detail && event.target.closest("a, button") ? event.clientY : page.leaving && lastTap;
  if (event.target.matches(".more-below")) scrollBy({ top: 0.5 * innerHeight, behavior: "smooth" });
});
addEventListener("pagehide", () => {
  if (lastTap) ifStorage(() => (sessionStorage.eproTap = JSON.stringify({ y: lastTap, at: Date.now() })));
});

/* “None of these”, “prefer not to say” and “please say” */

// An exclusive box clears the question's other answers, and any other answer clears it.
// It may have been a slip of the finger, so unticking it brings back what it cleared.
function keepApart(changed) {
  const others = all("[name]:not([type=hidden], [data-say] *)", changed.closest(".question")).filter((each) => each !== changed);
  const set = (input, value) => {
    input[isTick(input) ? "checked" : "value"] = value;
    input.dispatchEvent(new Event("redraw"));
  };
  const held = (input) => (isTick(input) ? input.checked : input.value);
  if (!changed.matches("[data-exclusive]")) {
    if (held(changed)) others.filter((each) => each.matches("[data-exclusive]")).forEach((each) => set(each, false));
  } else if (changed.checked) {
    changed.cleared = others.filter(held).map((each) => [each, held(each)]);
    changed.cleared.forEach(([each]) => set(each, ""));
  } else changed.cleared?.forEach(([each, value]) => set(each, value));
}

// A box whose option is not chosen keeps its words, but is not shown or sent.
function showSayBoxes(form) {
  for (const box of all("[data-say]", form)) {
    box.hidden = !box.previousElementSibling.querySelector(":checked");
    box.querySelector("[name]").disabled = box.hidden;
  }
}

/* Long lists */

const MOST_FOUND = 20;
const plain = (text) => text.normalize("NFKD").toLowerCase().replace(/[\p{M}ـ'’]/gu, "").replaceAll("ß", "ss").replace(/[^\p{L}\p{N}]+/gu, " ");

function enhanceList(list) {
  const [label, status, found, letters] = [".search label", "[role=status]", ".found", ".letters"].map((each) => list.querySelector(each));
  const box = Object.assign(document.createElement("input"), { type: "search", id: label.htmlFor, spellcheck: false, enterKeyHint: "search" });
  label.after(box);
  const rows = all(".option", list).map((row) => ({ row, input: row.firstElementChild, words: ` ${plain(row.textContent)}`, place: new Text() }));
  for (const { row, place } of rows) if (row.parentNode !== found) row.before(place);

  // What is chosen stays in view, and so does a row that came chosen, as no fold has a place for it.
  const search = () => {
    const typed = plain(box.value).trim();
    const words = typed.split(" ");
    const rank = (each) => (each.words.trim() === typed ? 0 : each.words.startsWith(` ${typed}`) ? 1 : each.words.includes(` ${words[0]}`) ? 2 : 3);
    const matches = typed ? rows.filter((each) => words.every((word) => each.words.includes(word))).sort((one, other) => rank(one) - rank(other)) : [];
    const shown = new Set([...matches.slice(0, MOST_FOUND), ...rows.filter((each) => each.input.checked || !each.place.parentNode)]);
    for (const each of rows) if (each.row.parentNode === found && !shown.has(each)) each.place.after(each.row);
    found.append(...[...shown].map((each) => each.row));
    letters.hidden = matches.length > 0;
    const { none, some, more } = status.dataset;
    status.textContent = !typed ? "" : !matches.length ? none : `${some} ${matches.length}. ${matches.length > MOST_FOUND ? more : ""}`;
  };
  box.addEventListener("input", search);
  // Enter would press Next, and leave the question blank.
  box.addEventListener("keydown", (event) => {
    if (event.isComposing || !["Enter", "ArrowDown"].includes(event.key)) return;
    event.preventDefault();
    found.querySelector("input")?.focus();
  });
  // A fold that closes must not take the answer out of sight.
  letters.addEventListener("toggle", (event) => event.target.open || search(), true);
  search();
}

/* The visual analogue scale */

// The box holds the answer and serves keyboards and screen readers; the line is for fingers and mice.
function enhanceScale(line) {
  const input = document.getElementById(line.dataset.scale);
  const mark = line.querySelector(".vas-mark");
  const min = Number(input.dataset.min);
  const range = Number(input.dataset.max) - min;
  let press = null;

  // Only for placing the mark: the server reads what was typed.
  const value = () => {
    const latin = input.value.replace(/[٠-٩۰-۹]/g, (digit) => digit.charCodeAt(0) % 16).replace(/[,٫]/, ".");
    return latin.trim() ? Number(latin) : NaN;
  };
  const announce = () => ["input", "change"].forEach((kind) => input.dispatchEvent(new Event(kind, { bubbles: true })));
  const draw = () => {
    const share = (value() - min) / range;
    mark.hidden = !(share >= 0 && share <= 1);
    input.ariaValueNow = mark.hidden ? null : value();
    mark.style.insetInlineStart = `${100 * share}%`;
  };
  const point = (event) => {
    const box = line.getBoundingClientRect();
    const along = getComputedStyle(line).direction === "rtl" ? box.right - event.clientX : event.clientX - box.left;
    const steps = range < 20 ? 10 : 1;
    input.value = min + Math.round(Math.min(1, Math.max(0, along / box.width)) * range * steps) / steps;
    draw();
  };

  line.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    press = { x: event.clientX, y: event.clientY, before: input.value, dragging: event.pointerType === "mouse" };
    line.setPointerCapture(event.pointerId);
    if (press.dragging) point(event);
  });
  line.addEventListener("pointermove", (event) => {
    if (!press) return;
    press.dragging ||= Math.abs(event.clientX - press.x) > Math.max(8, 2 * Math.abs(event.clientY - press.y));
    if (press.dragging) point(event);
  });
  line.addEventListener("pointerup", (event) => {
    if (press && (press.dragging || Math.abs(event.clientY - press.y) < 16)) {
      point(event);
      announce();
    }
    press = null;
  });
  // The browser took the touch for scrolling.
  line.addEventListener("pointercancel", () => {
    if (press) input.value = press.before;
    press = null;
    draw();
  });
  for (const kind of ["input", "redraw"]) input.addEventListener(kind, draw);
  input.addEventListener("keydown", (event) => {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    input.value = isNaN(value()) ? min : Math.min(min + range, Math.max(min, Math.round(value()) + step));
    announce();
  });
  input.setAttribute("role", "spinbutton");
  Object.assign(input, { ariaValueMin: min, ariaValueMax: min + range });
  draw();
}

/* Each page */

function start() {
  const form = document.querySelector("form[data-patient]");
  const isQuestion = Boolean(form?.hasAttribute("data-question"));
  if (isQuestion && !form.querySelector(".say.invalid")) showSayBoxes(form);
  const id = new URLSearchParams({ id: new URLSearchParams(location.search).get("id") });
  page = {
    form,
    isQuestion,
    shownAt: here(),
    address: form?.getAttribute("action") ?? here(),
    key: isQuestion && shelf && `${shelf}${location.pathname.slice(link.length)}?${id}`,
    saved: isQuestion && answersOn(form), // as the server last had them
    sent: new Set(), // the answers since then
    since: Date.now(),
    first: null, // when the first post went that has had no reply
    ahead: null, // the page that follows, while the answers stay as saved
  };
  for (const waiting of waitingAnswers()) {
    if (waiting.key === page.key) restore(waiting);
    else inTurn(() => deliver(waiting));
  }
  all("[data-scale]").forEach(enhanceScale);
  all("[data-long-list]").forEach(enhanceList);
  all("[data-with-script]").forEach((element) => (element.hidden = false));
  guardAgainstSecondTap();
}

start();
addEventListener("submit", leave);
for (const kind of ["input", "change"]) addEventListener(kind, noteAnswer);

// What happens elsewhere may change what comes next.
otherTabs?.addEventListener("message", () => (page.ahead = null));
document.addEventListener("visibilitychange", () => (page.ahead = null));

// A page brought back by the browser's Back button may be out of date, or the last patient's.
function loadAfresh() {
  page.leaving = true;
  document.body.replaceChildren();
  location.reload();
}
addEventListener("pageshow", (event) => event.persisted && loadAfresh());
addEventListener("popstate", () => here() !== page.shownAt && loadAfresh());
