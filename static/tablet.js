// On the clinic's tablet, reading counts as use, and a page left alone blanks itself and hands the tablet back.
"use strict";

{
  const form = document.querySelector("[data-idle]");
  let used = Date.now(); // the clock on the wall, since timers stop while a tablet sleeps
  let told = used;
  // With no signal, the page is blank at once. patient.js then sends any waiting answer, and after it this post.
  const handBack = () => {
    if (isBlanked()) return;
    clearInterval(watch);
    const place = Object.assign(document.createElement("div"), { id: "offline", role: "alert" });
    form.hidden = true;
    document.body.replaceChildren(form, place, ...all("template[id$=-notice]"));
    document.title = "";
    saveSoon();
    inTurn(async () => {
      const result = await post(form.action, () => new URLSearchParams());
      if (result) location.replace(result.location);
      else form.submit();
    });
  };
  const expired = () => {
    if (Date.now() - used < 1000 * form.dataset.idle) return false;
    handBack();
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
  addEventListener("submit", (event) => {
    if (!event.target.matches("[data-idle]")) return;
    event.preventDefault();
    handBack();
  });
}
