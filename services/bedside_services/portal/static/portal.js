// Every page works without this. It keeps the live parts fresh, and says so when it can't.
"use strict";

const REFRESH_MS = 20000;
const SOON_MS = 2000; // for a part that waits for news, as of a trial
const SOON_TIMES = 60;

// A page that answered a form can't be fetched from its own address.
const liveUrl = document.querySelector("[data-live-url]")?.dataset.liveUrl ?? location.href;

async function refresh() {
  if (document.hidden) return;
  const stale = document.getElementById("stale");
  try {
    const response = await fetch(liveUrl, { signal: AbortSignal.timeout(REFRESH_MS) });
    if (response.redirected || response.status === 404) return location.reload(); // access ended
    if (!response.ok) throw new Error(response.statusText);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    for (const part of document.querySelectorAll("[data-live]")) {
      update(part, fresh.getElementById(part.id));
    }
    stale.hidden = true;
  } catch {
    stale.hidden = false;
  }
}

// Replaces a part, and leaves the keyboard's place and the open details as they were.
function update(part, fresh) {
  for (const { id } of part.querySelectorAll("details[open]")) {
    fresh.querySelector(`#${id}`)?.setAttribute("open", "");
  }
  if (part.isEqualNode(fresh)) return;
  const focused = part.contains(document.activeElement) && identity(document.activeElement);
  part.replaceWith(fresh);
  const controls = [...fresh.querySelectorAll("a, button, summary")];
  controls.find((control) => identity(control) === focused)?.focus({ preventScroll: true });
}

function identity(control) {
  return `${control.closest("[id]").id} ${control.tagName} ${control.getAttribute("href")}`;
}

if (document.querySelector("[data-live]")) {
  setInterval(refresh, REFRESH_MS);
  document.addEventListener("visibilitychange", refresh);
  refreshSoon(SOON_TIMES);
}

function refreshSoon(times) {
  if (!times || !document.querySelector("[data-soon]")) return;
  setTimeout(() => refresh().then(() => refreshSoon(times - 1)), SOON_MS);
}

// The suggested push address is of no use to another channel.
for (const address of document.querySelectorAll("[data-suggested]")) {
  address.form.elements.channel.addEventListener("change", ({ target }) => {
    const { suggested } = address.dataset;
    if (["", suggested].includes(address.value)) address.value = target.value === "push" ? suggested : "";
  });
}

// Says at once that files are too large, and that scoring is under way.
for (const form of document.querySelectorAll("[data-most-mb]")) {
  const inputs = [...form.querySelectorAll("[type=file]")];
  const button = form.querySelector("[data-busy]");
  const label = button.textContent;
  form.addEventListener("change", () => {
    const bytes = inputs.flatMap((input) => [...input.files]).reduce((sum, f) => sum + f.size, 0);
    const mostMb = Number(form.dataset.mostMb);
    inputs[0].setCustomValidity(bytes > mostMb * 1e6 ? `These files are over ${mostMb} MB.` : "");
  });
  form.addEventListener("submit", () => Object.assign(button, { disabled: true, textContent: button.dataset.busy }));
  addEventListener("pageshow", () => Object.assign(button, { disabled: false, textContent: label }));
}

const printButton = document.getElementById("print");
if (printButton) {
  printButton.hidden = false;
  printButton.addEventListener("click", () => window.print());
}
