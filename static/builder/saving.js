// Saving as one types. What the server has not acknowledged waits in the browser's storage, for a later visit if need be.

import { button, byId, fill, h, say } from "./dom.js";
import { merge } from "./merge.js";
import { clone, newHandle, same } from "./outline.js";
import { draft, emit, finished, on, start, takeUp } from "./store.js";

const PAUSE = 350;
const LONGEST_WAIT = 2500;
const LOOK_EVERY = 4000;
const { stateUrl, restoreUrl } = byId("builder").dataset;
const shelf = `epro-draft:${start.user}:${stateUrl}:`;
const place = shelf + newHandle();

export const clashes = [];
let { outline: base, revision, token } = start;
let unanswered = []; // outlines that were sent with no reply, any of which may have been stored
let trouble = null;
let isKept = false;
let timer, waitingSince;
let queue = Promise.resolve();

export const isUnsaved = () => !same(finished(), base);

// The reply's JSON; or `{ trouble }` if there is none.
export async function ask(url, body, headers) {
  try {
    const request = { method: body ? "POST" : "GET", body, redirect: "manual", signal: AbortSignal.timeout(60000) };
    const reply = await fetch(url, { ...request, headers: { "X-CSRFToken": token, ...headers } });
    if (reply.ok) return await reply.json();
    return { trouble: { 0: "signedOut", 403: "forbidden", 404: "forbidden", 413: "tooLarge" }[reply.status] ?? "offline" };
  } catch {
    return { trouble: "offline" };
  }
}

function asFile(change) {
  const body = new FormData();
  body.set("change", new Blob([JSON.stringify(change)], { type: "application/json" }), "change.json");
  return body;
}

// Resolves to whether everything is saved. `quietly` keeps a look for others' changes from counting as activity.
export function sync(quietly) {
  clearTimeout(timer);
  waitingSince = null;
  keep();
  const turn = queue.then(() => exchange(quietly));
  queue = turn.catch(console.error);
  return turn;
}

async function exchange(quietly) {
  // Looking first also renews the token, which signing in again changes.
  if (trouble || !isUnsaved()) receive(await ask(`${stateUrl}?revision=${revision}`, null, quietly && { "X-Polling": "1" }));
  for (let tries = 0; !trouble && isUnsaved() && tries < 5; tries++) {
    const sent = finished();
    const same_images = same(sent.images, base.images);
    unanswered.push(sent);
    keep();
    const reply = await ask(stateUrl, asFile({ revision, outline: same_images ? { ...sent, images: undefined } : sent, same_images }));
    if (reply.saved) [base, unanswered] = [sent, []];
    receive(reply);
    if (reply.saved) break;
  }
  keep();
  showState();
  return !isUnsaved();
}

function receive(reply) {
  token = reply.token ?? token;
  trouble = reply.trouble || reply.gone || reply.refused ? reply : null;
  if (reply.outline) {
    const ours = unanswered.find((each) => same(each, reply.outline));
    if (!ours) {
      takeIn(base, draft.form, reply.outline);
      say(`${reply.editor} changed this draft. You now see both sets of changes.`);
    }
    [base, unanswered] = [reply.outline, []];
  }
  if (reply.revision) {
    ({ revision, faults: draft.faults } = reply);
    emit("saved");
  }
}

// Ends a warning that a rule's meaning has changed.
export async function accept(change) {
  await sync();
  const reply = await ask(stateUrl, new URLSearchParams({ accepted: change }));
  if (!reply.faults) return say(reply.refused ?? "The server could not be reached. Try again.");
  draft.faults = reply.faults;
  emit("saved");
}

function takeIn(from, mine, theirs) {
  const merged = merge(from, mine, theirs);
  clashes.push(...merged.clashes);
  takeUp(merged.form);
  emit("clashed");
}

export function keep() {
  try {
    const form = finished();
    const lean = (each) => (same(form.images, base.images) ? { ...each, images: undefined } : each);
    if (same(form, base) && !clashes.length) localStorage.removeItem(place);
    else localStorage[place] = JSON.stringify({ base: lean(base), form: lean(form), sent: unanswered.slice(-2).map(lean), clashes });
    isKept = true;
  } catch {
    isKept = false; // the browser refuses storage, or is out of room
  }
}

function recover() {
  try {
    for (const key of Object.keys(localStorage).filter((each) => each.startsWith(shelf))) {
      const kept = JSON.parse(localStorage[key]);
      const from = kept.sent.find((each) => same({ images: base.images, ...each }, { images: undefined, ...base })) ?? kept.base;
      clashes.push(...kept.clashes);
      takeIn(from, kept.form, clone(draft.form));
      localStorage.removeItem(key);
    }
  } catch {
    return;
  }
  keep();
  if (isUnsaved()) sync().then((saved) => saved && say("Changes that were waiting in this browser are now saved."));
}

async function restore() {
  const reply = await ask(restoreUrl, asFile({ revision, outline: finished() }));
  if (!reply.location) return say(reply.refused ?? "The server could not be reached. Try again.");
  base = finished();
  keep();
  location.assign(reply.location);
}

function troubleInWords() {
  const kept = isKept ? "Your changes are kept in this browser" : "Keep this page open: your changes are only here";
  const signIn = h("a", { href: "/accounts/login/", target: "_blank" }, "Sign in, in a new tab");
  if (trouble.gone) return ["Someone has published or discarded this draft. ", button("Keep what I see as a new draft", restore)];
  if (trouble.refused) return `${trouble.refused} ${kept}.`;
  return {
    offline: `The server cannot be reached. ${kept}, and will be saved when it can.`,
    signedOut: [`You have been signed out. ${kept}. `, signIn, ", and they will be saved."],
    forbidden: [`The server did not accept your sign-in. ${kept}. `, signIn, "."],
    tooLarge: "This draft is too large to save. Undo your last change, or remove a picture.",
  }[trouble.trouble];
}

function showState() {
  const state = !isUnsaved() ? "Saved" : trouble ? "Not saved" : "Saving…";
  Object.assign(byId("saving"), { textContent: state }).dataset.state = state;
  const notice = trouble ? h("p.notice.warning", null, troubleInWords()) : "";
  if (byId("trouble").textContent !== (notice.textContent ?? "")) fill(byId("trouble"), notice);
}

export function startSaving() {
  on("changed", () => {
    clearTimeout(timer);
    waitingSince ??= Date.now();
    timer = setTimeout(sync, Date.now() - waitingSince > LONGEST_WAIT ? 0 : PAUSE);
    if (!trouble) Object.assign(byId("saving"), { textContent: "Saving…" }).dataset.state = "Saving…";
  });
  const look = () => setTimeout(() => (document.hidden || waitingSince ? look() : sync(true).finally(look)), LOOK_EVERY);
  look();
  addEventListener("online", () => sync(true));
  document.addEventListener("visibilitychange", () => (document.hidden ? keep() : sync(true)));
  addEventListener("beforeunload", (event) => {
    keep();
    if (isUnsaved()) event.preventDefault();
  });
  showState();
  recover();
}
