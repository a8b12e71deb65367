// Every page works without this script. It adds dropping files, a live preview and a refit's progress.
"use strict";

const busy = (form, state) => form.setAttribute("aria-busy", state);

document.addEventListener("submit", (event) => {
  if (!event.submitter?.hasAttribute("data-download")) busy(event.target, true);
});
window.addEventListener("pageshow", () => document.querySelectorAll("form").forEach((form) => busy(form, false)));

for (const zone of document.querySelectorAll("[data-drop]")) {
  const input = zone.querySelector("[type=file]");
  input.addEventListener("change", () => zone.requestSubmit());
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    zone.requestSubmit();
  });
}

// A changed field posts its form, and the parts marked data-live are replaced by those of the answer.
let newest = 0;
document.addEventListener("change", async ({ target }) => {
  if (!target.matches("[data-refresh]")) return;
  const form = target.form, sent = new FormData(form), turn = ++newest;
  busy(form, true);
  try {
    const response = await fetch(form.getAttribute("action"), { method: "POST", body: sent });
    const answer = new DOMParser().parseFromString(await response.text(), "text/html");
    if (turn === newest) replaceParts(form, sent, answer);
  } finally {
    if (turn === newest) busy(form, false);
  }
});

function replaceParts(form, sent, answer) {
  const focused = document.activeElement.id;
  const typedSince = [...new FormData(form)].filter(([name, value]) => typeof value === "string" && sent.get(name) !== value);
  const open = [...document.querySelectorAll("details[id][open]")].map((details) => details.id);
  const holds = answer.getElementById("holds");
  if (holds) form.elements.holds.value = holds.value;
  for (const part of answer.querySelectorAll("[data-live]")) document.getElementById(part.id)?.replaceWith(part);
  for (const [name, value] of typedSince) if (form.elements[name]) form.elements[name].value = value;
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  document.getElementById(focused)?.focus();
}

for (const box of document.querySelectorAll("[data-job]")) {
  const bar = box.querySelector("progress"), status = box.querySelector("[role=status]");
  const poll = async () => {
    try {
      const job = await (await fetch(box.dataset.job)).json();
      if (job.state !== "queued" && job.state !== "running") return location.replace(location.pathname);
      Object.assign(bar, { max: job.total, value: job.done });
      if (status.textContent !== job.step) status.textContent = job.step;
    } catch {
      status.textContent = "The service does not answer. Waiting for it.";
    }
    setTimeout(poll, 500);
  };
  poll();
}
