// Conveniences for staff pages, each of which also works without them.
"use strict";

// <button type="button" data-copy="ID" hidden> copies the field with that id.
for (const button of document.querySelectorAll("[data-copy]")) {
  const label = button.textContent;
  button.hidden = false;
  button.setAttribute("aria-live", "polite");
  button.addEventListener("click", async () => {
    const field = document.getElementById(button.dataset.copy);
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
      button.textContent = "Copied";
    } catch {
      // The clipboard API needs HTTPS.
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }
    setTimeout(() => (button.textContent = label), 3000);
  });
}

// <button class="menu"> unfolds the .folded elements that follow it on a narrow screen.
for (const button of document.querySelectorAll("button.menu")) {
  button.addEventListener("click", () => {
    button.setAttribute("aria-expanded", button.getAttribute("aria-expanded") === "false");
  });
}

// <input type="checkbox" data-select-all="NAME"> ticks every box with that name.
for (const all of document.querySelectorAll("[data-select-all]")) {
  const boxes = [...document.getElementsByName(all.dataset.selectAll)].filter((box) => !box.disabled);
  all.hidden = false;
  all.addEventListener("change", () => boxes.forEach((box) => (box.checked = all.checked)));
  for (const box of boxes) {
    box.addEventListener("change", () => {
      all.checked = boxes.every((each) => each.checked);
      all.indeterminate = !all.checked && boxes.some((each) => each.checked);
    });
  }
}

// <div data-refresh="SECONDS"> is kept up to date. Once the server's page has no such element, that page is loaded.
const watched = document.querySelector("[data-refresh]");
if (watched) {
  const later = () => setTimeout(refresh, 1000 * (Number(watched.dataset.refresh) || 2));
  const refresh = async () => {
    try {
      // The header keeps this from counting as activity, which would hold off the idle time-out.
      const reply = await fetch(location.href, { headers: { "X-Polling": "1" } });
      if (reply.status >= 500) return later();
      const page = new DOMParser().parseFromString(await reply.text(), "text/html");
      const fresh = page.querySelector("[data-refresh]");
      if (!fresh) return location.reload();
      if (fresh.innerHTML !== watched.innerHTML) watched.replaceChildren(...fresh.childNodes);
    } catch {
      // Offline for now: the next round tries again.
    }
    later();
  };
  later();
}

// After a tablet is handed over, Back must not bring a staff page out of the browser's memory.
addEventListener("pageshow", (event) => {
  if (!event.persisted) return;
  document.body.replaceChildren();
  location.reload();
});

// <details open data-wide-only> starts folded on a phone.
if (matchMedia("(max-width: 36rem)").matches) {
  for (const details of document.querySelectorAll("details[data-wide-only]")) details.open = false;
}
