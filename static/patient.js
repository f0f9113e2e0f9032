// Improves the patient's pages, all of which work without it. Skip logic stays on the server.
"use strict";

const form = document.querySelector("form[data-patient]");
const offline = document.getElementById("offline");
const address = form?.getAttribute("action") ?? location.href;
let queue = Promise.resolve(); // one request at a time, so that answers arrive in the order given
let leaving = false;
let edited = false; // since the last post was made

// Shows one of the page's notices about saving, or with no name clears it.
function tell(name) {
  if (offline.dataset.notice === name) return;
  offline.dataset.notice = name;
  offline.replaceChildren(name && document.getElementById(`${name}-notice`).content.cloneNode(true));
  if (name && leaving) offline.scrollIntoView({ block: "nearest" });
}

function showHelp(html) {
  const place = document.getElementById("urgent-help");
  if (place.firstElementChild) return;
  place.append(...new DOMParser().parseFromString(html, "text/html").body.children);
  place.scrollIntoView({ block: "nearest" });
}

function pause() {
  return new Promise((resume) => {
    setTimeout(resume, 2000);
    addEventListener("online", resume, { once: true });
  });
}

// Posts the form as it stands, again and again until the server replies.
async function send(go) {
  for (let failures = 0; ; ) {
    let trouble = "offline";
    const body = new URLSearchParams(new FormData(form));
    if (go.name) body.set(go.name, go.value);
    edited = false;
    try {
      const headers = { "X-Enhanced": "1" };
      const reply = await fetch(address, { method: "POST", body, headers, signal: AbortSignal.timeout?.(20000) });
      if (reply.status < 500 && reply.status !== 429) {
        const json = reply.headers.get("Content-Type") === "application/json";
        const result = json ? await reply.json() : {};
        // An autosave that gets a page, such as the sign-in, was not stored.
        tell(!json && go.value === "stay" ? "refused" : "");
        if (result.help) showHelp(result.help);
        if (result.seen) acknowledge(result.seen);
        if (!(edited && result.location && go.value !== "clear")) return result;
        // The patient changed their mind while Next was on its way.
        remember(body);
        continue;
      }
      // One error may be no more than a restart.
      if (++failures > 1) trouble = "unsaved";
    } catch {
      // The connection dropped.
    }
    remember(body);
    tell(trouble);
    await pause();
  }
}

// A post with no reply may still have been saved. The server is told of it, so as not to take it for another window's.
function remember(body) {
  const sent = new URLSearchParams([...body].filter(([name]) => !name.startsWith("."))).toString();
  if ([...form.querySelectorAll("[name='.sent']")].some((input) => input.value === sent)) return;
  form.append(Object.assign(document.createElement("input"), { type: "hidden", name: ".sent", value: sent }));
}

function acknowledge(seen) {
  form.querySelector("[name='.seen']").value = seen;
  form.querySelectorAll("[name='.sent']").forEach((input) => input.remove());
}

let waiting = false;
function saveSoon() {
  if (waiting || leaving) return;
  waiting = true;
  queue = queue.then(async () => {
    waiting = false;
    if (leaving) return;
    const result = await send({ name: ".go", value: "stay" });
    if (result.location && !leaving) location.assign(result.location);
  });
}

function leave(event) {
  if (!event.submitter) return; // an old browser, which cannot say which button was pressed
  event.preventDefault();
  if (leaving) return;
  leaving = true;
  form.setAttribute("aria-busy", "true");
  const go = { name: event.submitter.name, value: event.submitter.value };
  queue = queue.then(async () => {
    const result = await send(go);
    if (result.location) return location.assign(result.location);
    // The server has a page to show instead, such as an error: fetch it the ordinary way.
    form.append(Object.assign(document.createElement("input"), { type: "hidden", ...go }));
    HTMLFormElement.prototype.submit.call(form);
  });
}

// The number input holds the answer and serves keyboards and screen readers; the line is for fingers and mice.
function enhanceScale(line) {
  const input = document.getElementById(line.dataset.scale);
  const mark = line.querySelector(".vas-mark");
  const min = Number(input.min);
  const range = Number(input.max) - min;
  let press = null;

  const draw = () => {
    const share = (input.valueAsNumber - min) / range;
    mark.hidden = !(share >= 0 && share <= 1);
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
    press.dragging ||= Math.abs(event.clientX - press.x) > Math.max(8, Math.abs(event.clientY - press.y));
    if (press.dragging) point(event);
  });
  line.addEventListener("pointerup", (event) => {
    if (press && (press.dragging || Math.abs(event.clientY - press.y) < 16)) {
      point(event);
      for (const kind of ["input", "change"]) input.dispatchEvent(new Event(kind, { bubbles: true }));
    }
    press = null;
  });
  // The browser took the touch for scrolling.
  line.addEventListener("pointercancel", () => {
    if (press) input.value = press.before;
    press = null;
    draw();
  });
  input.addEventListener("input", draw);
  input.addEventListener("wheel", () => input.blur(), { passive: true });
  draw();
}

document.querySelectorAll("[data-scale]").forEach(enhanceScale);
document.querySelectorAll("[data-with-script]").forEach((element) => (element.hidden = false));

if (form) {
  form.addEventListener("submit", leave);
  form.addEventListener("input", () => (edited = true));
  form.addEventListener("change", () => document.getElementById("clear")?.removeAttribute("hidden"));
  if (form.hasAttribute("data-autosave")) {
    let typing;
    form.addEventListener("change", () => {
      clearTimeout(typing);
      saveSoon();
    });
    // What is typed is saved at a pause, without waiting for the field to be left.
    form.addEventListener("input", () => {
      clearTimeout(typing);
      typing = setTimeout(saveSoon, 1500);
    });
  }
}

// On the clinic's tablet, reading counts as use, and a page left alone blanks itself and hands the tablet back.
function watchIdleness(handBack) {
  let used = Date.now(); // the clock on the wall, since timers stop while a tablet sleeps
  let told = used;
  const expired = () => {
    if (Date.now() - used < 1000 * handBack.dataset.idle) return false;
    clearInterval(watch);
    handBack.hidden = true;
    document.body.replaceChildren(handBack);
    document.title = "";
    handBack.submit();
    return true;
  };
  const watch = setInterval(() => {
    if (expired() || used <= told || Date.now() - told < 30000) return;
    told = Date.now();
    fetch(location.href, { method: "HEAD" }).catch(() => {});
  }, 1000);
  for (const kind of ["pointerdown", "keydown", "wheel", "focusin"]) {
    addEventListener(kind, () => expired() || (used = Date.now()), { passive: true });
  }
}
document.querySelectorAll("[data-idle]").forEach(watchIdleness);

// A page brought back by the browser's Back button may be out of date, or the last patient's.
addEventListener("pageshow", (event) => {
  if (!event.persisted) return;
  document.body.replaceChildren();
  location.reload();
});
