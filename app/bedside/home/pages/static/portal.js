
// The home's set-up. It too works without this.
const SIGNAL_MS = 1000;

async function followSignal() {
  if (!document.hidden) {
    const stale = document.getElementById("stale");
    try {
      const response = await fetch(location.href, { signal: AbortSignal.timeout(10 * SIGNAL_MS) });
      if (response.redirected || response.status === 404) return location.reload();
      const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
      update(document.getElementById("signal"), fresh.getElementById("signal"));
      stale.hidden = true;
    } catch {
      stale.hidden = false;
    }
  }
  setTimeout(followSignal, SIGNAL_MS);
}

if (document.getElementById("signal")) setTimeout(followSignal, SIGNAL_MS);

const timeZone = document.getElementById("time-zone");
if (timeZone && !timeZone.value) {
  timeZone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (!timeZone.value) timeZone.value = "";
}

for (const form of document.querySelectorAll("form[data-slow]")) {
  form.addEventListener("submit", (event) => (event.submitter.textContent = form.dataset.slow));
}
