// The project that is open in this tab. Both pages read it from here, and change it only by whole steps.
// Tabs that have one project open work on one record, and each follows the other's steps.

import { notify } from "./dom.js";
import { takeOverOldWork } from "./legacy.js";
import { PROJECT, newId, newRecord, readRecord, setSetting, setting, writeRecord } from "./records.js";
import { across, stepBetween } from "./steps.js";

const MOST_STEPS = 200;
const listeners = [];
let record, typingIn = null;

export const state = () => record.state;
export const projectId = () => record.id;
export const isBegun = () => record.version !== null;
export const canUndo = () => record.past.length > 0;
export const canRedo = () => record.future.length > 0;
export const nameOf = (work) => work.about.project || "Unnamed project";
export const hasEvidence = (work) => ["values", "about", "options", "notes", "log", "assessors", "earlier"].some((part) => Object.keys(work[part]).length > 0);

/** `listener` gets the state before, or null where another project was opened, and whether the user is typing. */
export const onChange = (listener) => listeners.push(listener);

function show(next, typed = false) {
  const before = next.id === record?.id ? record.state : null;
  record = next;
  for (const listener of listeners) listener(before, typed);
}

function save(next, typed = false) {
  const saved = { ...next, version: newId(), time: Date.now() };
  writeRecord(saved);
  setSetting("open", saved.id);
  show(saved, typed);
}

function catchUp() {
  const stored = readRecord(record.id);
  if (!stored || stored.version === record.version) return;
  typingIn = null;
  show(stored);
}

/** One step, to the state that `change` makes of the present one. A run of keys in one field, named by `typed`, is one step. */
export function step(change, typed = null) {
  catchUp();
  const next = change(record.state), goesOn = typed !== null && typed === typingIn;
  if (!stepBetween(record.state, next).length) return;
  const start = goesOn ? across(record.state, record.past.at(-1), "before") : record.state;
  const past = goesOn ? record.past.slice(0, -1) : record.past, taken = stepBetween(start, next);
  typingIn = taken.length ? typed : null;
  save({ ...record, state: next, past: [...past, ...(taken.length ? [taken] : [])].slice(-MOST_STEPS), future: [] }, typed !== null);
}

/** A step that changes one part of the state: "work" or "panel". */
export const stepIn = (part, change, typed = null) => step((now) => ({ ...now, [part]: { ...now[part], ...change(now[part]) } }), typed);

function travel(from, to, side) {
  catchUp();
  const taken = record[from].at(-1);
  if (!taken) return;
  typingIn = null;
  save({ ...record, state: across(record.state, taken, side), [from]: record[from].slice(0, -1), [to]: [...record[to], taken] });
}

export const undo = () => travel("past", "future", "before");
export const redo = () => travel("future", "past", "after");

function leave() {
  catchUp();
  typingIn = null;
  if (isBegun() && !readRecord(record.id)) writeRecord(record); // another tab removed it, but this one had it open
}

/** Starts another project. A blank one gets its record at its first step. */
export function startProject(given, { blank = false } = {}) {
  leave();
  const next = newRecord(given);
  if (!blank) return save(next);
  setSetting("open", next.id);
  setSetting("blank", { id: next.id, state: next.state });
  show(next);
}

export function reopen(id) {
  leave();
  const stored = readRecord(id);
  if (!stored) return notify(["That project was removed in another tab."], true);
  setSetting("open", id);
  show(stored);
}

export async function openProject() {
  if (!(await takeOverOldWork())) notify(["Some work of an earlier release could not be read. It is still in this browser, unchanged."], true);
  const id = setting("open"), blank = setting("blank");
  const first = readRecord(id) ?? (blank && blank.id === id ? { ...newRecord(blank.state), id } : newRecord());
  setSetting("open", first.id);
  if (first.version === null) setSetting("blank", { id: first.id, state: first.state });
  addEventListener("storage", ({ key }) => key === PROJECT + record.id && catchUp());
  addEventListener("pageshow", catchUp); // the Back button shows a page that has missed the other page's steps
  document.addEventListener("focusout", () => (typingIn = null));
  show(first);
}
