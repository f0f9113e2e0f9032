// On the clinic's tablet, reading counts as use, and a page left alone blanks itself and hands the tablet back.
"use strict";

{
  const handBack = document.querySelector("[data-idle]");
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
