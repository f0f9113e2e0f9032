// A question's picture. The server checks and re-encodes it, and only what the server gives back is kept or shown.

import { dropUnusedImages } from "./arranging.js";
import { button, byId, h, say } from "./dom.js";
import { field, text } from "./fields.js";
import { addressOf } from "./notices.js";
import { HANDLE, get, newHandle, set } from "./outline.js";
import { ask } from "./saving.js";
import { draft, find, restructured } from "./store.js";

const MOST_BYTES = 10_000_000;

async function upload(handle, input) {
  const [file] = input.files;
  if (!file) return;
  const body = new FormData();
  body.set("picture", file);
  say("Sending the picture…");
  const reply = file.size > MOST_BYTES ? { refused: "A picture can be at most 10 MB. Save a smaller copy." } : await ask(byId("builder").dataset.pictureUrl, body);
  const item = find(handle);
  if (!reply.image || !item) {
    input.value = "";
    input.parentNode.querySelector(".refusal")?.remove();
    return input.after(h("p.refusal", { role: "alert" }, reply.refused ?? "The picture could not be sent. Try again."));
  }
  const name = `picture_${newHandle().slice(0, 6)}`;
  (draft.form.images ??= {})[name] = reply.image;
  set(item, "image", name);
  dropUnusedImages();
  restructured(addressOf(item, "image_description"));
  say("The picture is added. Now describe it.");
}

export function pictureEditor(item) {
  const at = addressOf(item, "image");
  const has = Boolean(get(item, "image"));
  const drop = () => {
    for (const key of ["image", "image_description"]) set(item, key, "");
    dropUnusedImages();
    restructured(at);
  };
  const input = h("input", { type: "file", accept: "image/png,image/jpeg,image/webp,image/gif", "data-key": at, onchange: () => upload(item[HANDLE], input) });
  return [
    field(has ? "Another picture in its place" : "Picture", input, { at }),
    has && text(item, "image_description", "What the picture shows", { lines: 1, hint: "Shown with the picture, and read out to people who cannot see it." }),
    has && h("p.adding", null, button("Remove the picture", drop, { picture: "remove" })),
  ];
}
