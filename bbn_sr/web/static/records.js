// The browser's records, one for each project: { id, version, time, state, past, future }.
// `state` is all that the project is, and `past` and `future` are the steps for Undo and Redo.

import { dropFilesOf, filesAreKept } from "./files.js";

export const PREFIX = "bbn-sr 2 ", PROJECT = `${PREFIX}project `;

export const BLANK = {
  work: { model: "sdlc", tables: [], files: [], values: {}, about: {}, options: {}, notes: {}, tried: {}, log: {}, assessors: {}, earlier: [] },
  baseline: null, // an earlier `work`
  panel: { files: [], example: null, exclude: [], reason: "", family: "best", expert_shape: "normal", weights: "equal", top: 10, against: null },
  source: "", // the file that it came from, to tell projects of one name apart
};

const unkept = new Map(); // by id, the records that the browser refused, which last only as long as this page

export const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export function newRecord({ work, panel, ...more } = {}) {
  const state = { ...BLANK, ...more, work: { ...BLANK.work, ...work }, panel: { ...BLANK.panel, ...panel } };
  return { id: newId(), version: null, time: Date.now(), state, past: [], future: [] };
}

/** Storage can be switched off altogether, and then even naming it throws. */
export function attempt(action, otherwise = null) {
  try {
    return action();
  } catch {
    return otherwise;
  }
}

export const readRecord = (id) => unkept.get(id) ?? attempt(() => JSON.parse(localStorage.getItem(PROJECT + id)));

export function writeRecord(record) {
  const text = JSON.stringify(record);
  const isWritten = attempt(() => {
    localStorage.setItem(PROJECT + record.id, text);
    return true;
  });
  if (isWritten && filesAreKept(text)) unkept.delete(record.id);
  else unkept.set(record.id, record);
}

export const isKept = (id) => !unkept.has(id);
export const unkeptRecords = () => [...unkept.values()];

/** The latest first. */
export function allRecords() {
  const stored = attempt(() => Object.keys(localStorage), []).filter((key) => key.startsWith(PROJECT)).map((key) => key.slice(PROJECT.length));
  return [...new Set([...stored, ...unkept.keys()])].map(readRecord).filter((record) => record?.state).sort((one, other) => other.time - one.time);
}

export function removeRecord(id) {
  const removed = JSON.stringify(readRecord(id));
  unkept.delete(id);
  attempt(() => localStorage.removeItem(PROJECT + id));
  for (const record of unkeptRecords()) writeRecord(record); // there may be room now
  dropFilesOf(removed, JSON.stringify(allRecords())).catch(() => {}); // a file left behind does no harm
}

/** A tab reloads its own setting, and a new tab starts from the one that was set last. */
export const setting = (name) => attempt(() => JSON.parse(sessionStorage.getItem(PREFIX + name) ?? localStorage.getItem(PREFIX + name)));

export function setSetting(name, value) {
  attempt(() => sessionStorage.setItem(PREFIX + name, JSON.stringify(value)));
  attempt(() => localStorage.setItem(PREFIX + name, JSON.stringify(value)));
}
