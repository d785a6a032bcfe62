// Recent projects. Each has its own record in the browser, which stays until the user removes it.
// A tab writes only over the version that it last saw, so two tabs that edit one project make two records.

import { h, menuItem, plural } from "./dom.js";
import { PREFIX, cannotKeep, packed, unpacked } from "./store.js";

const PROJECT = `${PREFIX}project `;

/** By a work's id: the record that this tab keeps it in, and the version that it last saw there. */
export const seen = {};
const lastText = new Map();

export const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

function read(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

const records = () => Object.keys(localStorage).filter((key) => key.startsWith(PROJECT))
  .map((key) => ({ key, ...read(key) })).filter(({ work }) => work).sort((one, other) => other.time - one.time);

const isBlank = (work) => !work.files.length && ["values", "about", "notes"].every((part) => !Object.keys(work[part]).length);

export function remember(work) {
  const text = packed({ ...work, id: "" });
  if (isBlank(work) || lastText.get(work.id) === text) return;
  try {
    const mine = seen[work.id], isMine = mine && read(mine.key)?.version === mine.version;
    const same = (isMine ? [{ ...read(mine.key), key: mine.key }] : records()).find((record) => JSON.stringify(record.work) === text);
    const key = same?.key ?? (isMine ? mine.key : PROJECT + newId()), version = same?.version ?? newId();
    if (!same) localStorage.setItem(key, JSON.stringify({ version, time: Date.now(), work: JSON.parse(text) }));
    seen[work.id] = { key, version };
    lastText.set(work.id, text);
  } catch {
    cannotKeep();
  }
}

/** A menu's lines, the latest first. `onOpen` gets the work. */
export function recentItems(current, onOpen) {
  const item = ({ key, version, time, work }) => {
    const name = work.about.project || "Unnamed project", isOpen = seen[current.id]?.key === key && seen[current.id].version === version;
    const when = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    const about = [when, work.model, plural(Object.keys(work.values).length, "value"), isOpen && "open here"].filter(Boolean);
    const reopen = async () => {
      const id = newId();
      seen[id] = { key, version };
      onOpen({ ...(await unpacked(JSON.stringify(work))), id });
    };
    const remove = () => confirm(`Remove "${name}" from this browser? That cannot be undone.`) && localStorage.removeItem(key);
    return h("div", { class: "recent" }, menuItem(name, about.join(" · "), reopen),
      !isOpen && h("button", { class: "remove", title: "Remove from this browser", "aria-label": "Remove", onclick: remove }, "×"));
  };
  const items = records().map(item);
  return items.length ? items : h("p", { class: "note" }, "Projects that you work on are listed here.");
}
