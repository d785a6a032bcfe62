// The part of the bar that both pages have: Undo, Redo, Recent, and the warning where work is not kept.

import { $, fill, h, menuItem, plural } from "./dom.js";
import { canRedo, canUndo, nameOf, onChange, projectId, redo, reopen, undo } from "./project.js";
import { allRecords, isKept, removeRecord, unkeptRecords } from "./records.js";

function recentItem({ id, time, state: { work, panel, source } }) {
  const name = nameOf(work), isOpen = id === projectId();
  const when = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  const about = [when, source && `from ${source}`, work.model, plural(Object.keys(work.values).length, "value"),
    (panel.example || panel.files.length > 0) && "experts' answers", !isKept(id) && "not kept", isOpen && "open here"];
  const remove = () => {
    if (!confirm(`Remove "${name}" from this browser? That cannot be undone.`)) return;
    removeRecord(id);
    showWhatIsNotKept();
  };
  return h("div", { class: "recent" }, menuItem(name, about.filter(Boolean).join(" · "), () => reopen(id)),
    !isOpen && h("button", { class: "remove", title: "Remove from this browser", "aria-label": "Remove", onclick: remove }, "×"));
}

function showWhatIsNotKept() {
  const names = unkeptRecords().map(({ state }) => `"${nameOf(state.work)}"`);
  $("unkept").hidden = !names.length;
  $("unkept").textContent = `This browser cannot keep ${names.join(" or ")}: its storage is full or switched off. `
    + "Download the evidence before you leave this page, or make room under Recent.";
}

export function wireProject() {
  $("recent").firstElementChild.onclick = () => {
    const items = allRecords().map(recentItem);
    fill($("projects"), items.length ? items : h("p", { class: "note" }, "Projects that you work on are listed here."));
  };
  $("undo").onclick = undo;
  $("redo").onclick = redo;
  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if ((key !== "z" && key !== "y") || event.target.type === "search") return;
    event.preventDefault();
    (key === "y" || event.shiftKey ? redo : undo)();
  });
  addEventListener("beforeunload", (event) => unkeptRecords().length && event.preventDefault());
  onChange(() => {
    $("undo").disabled = !canUndo();
    $("redo").disabled = !canRedo();
    showWhatIsNotKept();
  });
}
