// Faults, each beside its field; and the values that two editors changed at once.

import { all, button, byId, counted, fill, h, shortened } from "./dom.js";
import { idsIn } from "./names.js";
import { HANDLE, entriesIn, rowsOf } from "./outline.js";
import { accept, clashes, keep } from "./saving.js";
import { draft, emit, find, redraw, restructured, start } from "./store.js";

const TABS = { scores: "scores", alerts: "alerts", attention: "alerts", checks: "alerts", answers: "answers" };

export const addressOf = (entry, ...keys) => [entry[HANDLE], ...keys].filter(Boolean).join("\t");
const nameOf = (entry) => shortened(String(entry?.title || entry?.heading || entry?.text || entry?.label || entry?.id || ""), 50);

// The tab and the card that an entry is edited on.
function homeOf(handle) {
  const holds = (entry) => entry[HANDLE] === handle || entriesIn([entry.options, entry.bands]).some((each) => each[HANDLE] === handle);
  for (const [key, tab] of Object.entries(TABS)) {
    const card = draft.form[key]?.find(holds);
    if (card) return { tab, card };
  }
  const card = rowsOf(draft.form).find(holds);
  return { tab: card || handle === "items" || handle === "parts" ? "questions" : "about", card };
}

function goTo(handle) {
  const { tab, card } = homeOf(handle);
  Object.assign(draft, { tab, open: card?.[HANDLE] ?? null });
  byId("faults").open = false;
  redraw(card && `first:${card[HANDLE]}`);
  emit("opened");
  const field = byId("panel").querySelector(".opened [aria-invalid]");
  field?.focus();
}

// A key that has no field, such as another system's code, can still be taken out when it is at fault.
function remover(at) {
  const entry = find(at[0]);
  const [holder, [key, index]] = entry ? [entry, at.slice(1)] : [draft.form, at];
  if (!(key in holder) || ["id", "items", "parts", "options"].includes(key)) return null;
  const drop = () => {
    if (Array.isArray(holder[key]) && holder[key].length > 1 && index) holder[key].splice(Number(index), 1);
    else delete holder[key];
    draft.faults = draft.faults.filter((fault) => fault.at !== at);
    restructured();
  };
  return button(`Remove this “${key.replaceAll("_", " ")}” setting`, drop);
}

// What the other forms read from this one is no fault of its definition, so the server does not report it.
function lostReadings() {
  const ids = idsIn(draft.form);
  const lost = Object.entries(start.readers).filter(([id]) => !ids.has(id) && !ids.has(id.replace(/_(declined|other.*)$/, "")));
  return lost.map(([id, title]) => ({ at: ["items"], is_doubt: true, text: `“${title}” reads “${id}” from this form, which no longer has it.` }));
}

let announced = [];

export function showFaults() {
  const panel = byId("panel");
  for (const old of all(".fault", panel)) old.remove();
  for (const old of all("[aria-invalid]", panel)) {
    old.removeAttribute("aria-invalid");
    old.setAttribute("aria-describedby", old.getAttribute("aria-describedby").replace(/ ?fault-\d+/g, ""));
  }
  const places = new Map(all("[data-at]", panel).map((element) => [element.dataset.at, element]));
  const faults = [...draft.faults, ...lostReadings()];
  const news = faults.map((fault) => fault.text).filter((text) => !announced.includes(text));
  announced = faults.map((fault) => fault.text);
  if (news.length) byId("new-faults").textContent = news[0];
  const links = faults.map(({ at, text, is_doubt, change }, index) => {
    const { card } = homeOf(at[0]);
    const addresses = [...at.map((_, cut) => at.slice(0, at.length - cut).join("\t")), card ? card[HANDLE] : at[0] in draft.form ? "" : null];
    const place = places.get(addresses.find((address) => places.has(address)));
    const remedy = change
      ? button("It is right as it is", () => accept(change), { look: "button.link.small" })
      : !is_doubt && place?.matches(".open, [data-at='']") && remover(at);
    if (place) showAt(place, h(is_doubt ? "p.fault.doubt" : "p.fault", { id: `fault-${index}` }, text, " ", remedy));
    return h("li", null, button([card && h("b", null, nameOf(card) || (card.of ? "An attention rule" : card.items ? "A group" : "Untitled")), text], () => goTo(at[0]), { look: "entry-link" }));
  });
  byId("faults").hidden = !links.length;
  byId("faults").querySelector("summary").textContent = `${counted(links.length, "thing")} to ${draft.faults.every((fault) => fault.is_doubt) ? "check" : "put right"}`;
  fill(byId("faults").querySelector("ul"), links);
}

function showAt(place, message) {
  if (place.matches(".entry")) return place.firstElementChild.after(message);
  if (place.matches("section, [data-at='']")) return place.prepend(message);
  place.append(message);
  const control = place.querySelector("input, select, textarea");
  control?.setAttribute("aria-invalid", "true");
  control?.setAttribute("aria-describedby", `${control.getAttribute("aria-describedby") ?? ""} ${message.id}`.trim());
  const fold = place.closest("details");
  if (fold) fold.open = true;
}

function settle(clash, useMine) {
  clashes.splice(clashes.indexOf(clash), 1);
  const holder = clash.path.slice(0, -1).reduce((value, key) => value?.[key], clash.handle ? find(clash.handle) : draft.form);
  if (useMine && holder && clash.mine === undefined) delete holder[clash.path.at(-1)];
  else if (useMine && holder) holder[clash.path.at(-1)] = clash.mine;
  showClashes();
  keep();
  restructured();
}

export function showClashes() {
  const inWords = (value) => (value === undefined ? "(nothing)" : typeof value === "string" ? value : JSON.stringify(value));
  const notice = (clash) => {
    const name = clash.handle ? nameOf(homeOf(clash.handle).card) : "";
    return h("div.notice.warning.clash", null,
      h("p", null, h("b", null, `You and someone else both changed the ${clash.path.join(" ").replaceAll("_", " ")}`), name && ` of “${name}”`),
      h("p", null, button("Keep theirs", () => settle(clash, false)), inWords(clash.theirs)),
      h("p", null, button("Use mine", () => settle(clash, true)), inWords(clash.mine)),
    );
  };
  fill(byId("clashes"), clashes.map(notice));
}

export function showFindings() {
  if (!start.findings.length) return;
  const show = (item) => {
    const entry = [...rowsOf(draft.form), ...(draft.form.scores ?? [])].find((each) => item && each.id === item);
    return entry && button(["Go to it", h("span.visually-hidden", null, `: ${item}`)], () => goTo(entry[HANDLE]), { look: "button.link.small" });
  };
  const ranks = [...new Set(start.findings.map((finding) => finding.rank))];
  const under = (rank) => start.findings.filter((each) => each.rank === rank).map((each) => h("li", null, each.item && h("code", null, each.item), " ", each.text, " ", show(each.item)));
  fill(byId("findings"), h("details.notice.info", { open: start.revision === 1 && start.findings.length < 6 },
    h("summary", null, `${counted(start.findings.length, "note")} on where this draft came from`),
    ranks.map((rank) => [rank && h("p", null, h("b", null, rank)), h("ul", null, under(rank))]),
  ));
}
