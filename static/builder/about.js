// The tab for the questionnaire as a whole: its titles, its introduction, what it reads from elsewhere, and its rights.

import { addPart } from "./arranging.js";
import { button, byId, h, iconButton, say } from "./dom.js";
import { OCCASIONS, asChoices, factIn, factsFromElsewhere, use } from "./facts.js";
import { field, number, row, select, text, textInput } from "./fields.js";
import { idsUsed } from "./names.js";
import { HANDLE, remove } from "./outline.js";
import { draft, restructured } from "./store.js";

const topic = (title, ...content) => h("section.topic", null, h("h2", null, title), content);

function attributeLine(attribute) {
  const { from, id } = attribute;
  const drop = () => {
    if (idsUsed(draft.form).has(id)) return say("A rule or a text still reads this. Change that first.");
    remove(draft.form.attributes, attribute);
    restructured("add:attribute");
  };
  return h("li.fields", { "data-at": attribute[HANDLE] },
    text(attribute, "label", `Name of {${id}}`),
    from?.form && field("Taken from", select(OCCASIONS, from.at ?? "latest", (at) => ((from.at = at), restructured()), { "data-key": `at:${id}` })),
    iconButton("remove", `Stop reading ${id}`, drop),
  );
}

function rightsField(rights, key, label) {
  const after = () => (Object.keys(rights).length ? (draft.form.rights = rights) : delete draft.form.rights);
  return field(label, textInput(rights, key, { after, lines: 1, "data-key": `rights:${key}` }));
}

export function aboutTab() {
  const { form } = draft;
  const rights = form.rights ?? {};
  const elsewhere = factsFromElsewhere();
  const declare = (id) => (use(factIn(elsewhere, id)), restructured());
  const splitIntoParts = () => {
    draft.tab = "questions";
    addPart();
  };
  return h("div", { "data-at": "" },
    topic("Names",
      text(form, "title", "Title", { after: (title) => (byId("title").textContent = title || "Untitled") }),
      row(text(form, "patient_title", "Title for patients", { placeholder: "The same" }), text(form, "short_title", "Short title for tables", { placeholder: "The same" })),
      h("p.note", null, "Its key, in exports and addresses, is ", h("code", null, form.key), "."),
    ),
    topic("What patients read",
      form.wording === "stand-in" && h("p.notice.warning", null, "These are stand-in words, and are marked so wherever the results are shown."),
      text(form, "introduction", "Introduction", { lines: 3, hint: "Shown before the first question." }),
      text(form, "reminder", "Reminder on every page", { placeholder: "Such as Over the last week" }),
      (form.follow_up_introduction || form.follow_up_reminder || form.introduction) && [
        text(form, "follow_up_introduction", "Introduction after the baseline", { lines: 1, placeholder: "The same" }),
        text(form, "follow_up_reminder", "Reminder after the baseline", { placeholder: "The same" }),
      ],
      row(
        number(form, "minutes", "Minutes it takes", { placeholder: "Worked out", look: "" }),
        number(form, "recall_days", "Days it looks back", { look: "" }),
        text(form, "language", "Language code", { placeholder: "en" }),
      ),
      !form.parts && h("p.adding", null, button("Split it into parts that a timepoint can give alone", splitIntoParts, { picture: "group" })),
    ),
    topic("Read from elsewhere",
      h("p.note", null, "Choosing a participant’s detail or another form’s answer in a rule adds it here. A text shows it where its id is written in braces."),
      form.attributes?.length > 0 && h("ul.plain", null, form.attributes.map(attributeLine)),
      select([["", "Read something else…"], ...asChoices(elsewhere)], "", declare, { class: "inserter", "aria-label": "Read something else", "data-key": "add:attribute" }),
    ),
    topic("Rights and notes",
      row(rightsField(rights, "owner", "Owner"), rightsField(rights, "contact", "Whom to ask")),
      rightsField(rights, "note", "Terms of use"),
      rightsField(rights, "citation", "Citation"),
      text(form, "note", "Note for staff", { lines: 2 }),
    ),
  );
}
