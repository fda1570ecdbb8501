// Every form works without this. It adds dropping files, live progress, and a watch for changes.
"use strict";

const { root, revision } = document.body.dataset;
const byId = (id) => document.getElementById(id);
let isEdited = false;
let isLeaving = false;

document.addEventListener("input", (event) => {
  isEdited = true;
  event.target.form?.querySelector("[data-saves]")?.classList.add("primary");
});

// A second click would be refused as out of date, and would hide what the first one did.
document.addEventListener("submit", (event) => {
  const { method, action } = event.target;
  if (method !== "post" || action.endsWith("/download")) return;
  if (isLeaving) event.preventDefault();
  isLeaving = true;
});
window.addEventListener("pageshow", () => { isLeaving = false; });

const drop = byId("drop");
if (drop) {
  const chooser = byId("chooser");
  chooser.addEventListener("change", () => drop.requestSubmit());
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    drop.classList.add("over");
  });
  document.addEventListener("dragleave", () => drop.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    chooser.files = event.dataTransfer.files;
    drop.requestSubmit();
  });
}

// data-with="name" shows a part while that field is filled, and "name=value" while it has that.
for (const part of document.querySelectorAll("[data-with]")) {
  const [name, value] = part.dataset.with.split("=");
  const field = part.closest("form").elements[name];
  const update = () => { part.hidden = value ? field.value !== value : !field.value; };
  field.addEventListener("change", update);
  update();
}

async function followTheSearch() {
  const response = await fetch(location.href, { redirect: "manual" });
  if (response.type === "opaqueredirect") return location.reload();
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  byId("progress").replaceWith(page.getElementById("progress"));
}

// A result is never left on the screen once it is out of date. What is being typed is.
async function watchForChanges() {
  const now = await (await fetch(`${root}/revision`)).json();
  if (now.revision === revision || isLeaving) return;
  if (isEdited && !document.querySelector("[data-result]")) byId("changed").hidden = false;
  else location.reload();
}

const isSearching = Boolean(byId("progress"));
async function look() {
  if (isLeaving || (document.hidden && !isSearching)) return;
  try {
    await (isSearching ? followTheSearch() : watchForChanges());
    byId("gone").hidden = true;
  } catch {
    byId("gone").hidden = isLeaving;
  }
}
async function keepLooking() {
  await look();
  setTimeout(keepLooking, isSearching ? 400 : 2500);
}
window.addEventListener("beforeunload", () => { isLeaving = isSearching || isLeaving; });
document.addEventListener("visibilitychange", look);
setTimeout(keepLooking, 400);
