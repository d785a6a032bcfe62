// Keeping work in the browser. A tab reloads its own work; a new tab starts from the work that was changed last.
// Files are too large for that storage, so each list of them is kept once, in a database, and the work holds its key.

import { notify } from "./dom.js";

export const PREFIX = "bbn-sr 1 ";
const MOST_FILE_LISTS = 40;
const keys = new WeakMap();
let database;

const done = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function shelf(mode) {
  if (!database) {
    const request = indexedDB.open(`${PREFIX}files`);
    request.onupgradeneeded = () => request.result.createObjectStore("lists", { autoIncrement: true });
    database = done(request);
  }
  return (await database).transaction("lists", mode).objectStore("lists");
}

export const cannotKeep = () => notify(["This browser cannot keep your work. Download it before you close the page."], true);

/** Call it before the files become part of the work. */
export async function keepFiles(files) {
  if (!files.length) return;
  try {
    const lists = await shelf("readwrite");
    keys.set(files, await done(lists.add(files)));
    const inUse = [localStorage, sessionStorage].flatMap(Object.values).join();
    for (const key of (await done(lists.getAllKeys())).slice(0, -MOST_FILE_LISTS)) {
      if (!inUse.includes(`{"kept files":${key}}`)) lists.delete(key);
    }
  } catch {
    cannotKeep();
  }
}

export const packed = (state) => JSON.stringify(state, (_, value) => (keys.has(value) ? { "kept files": keys.get(value) } : value));

export function save(name, state) {
  try {
    const text = packed(state);
    for (const storage of [sessionStorage, localStorage]) storage.setItem(PREFIX + name, text);
  } catch {
    cannotKeep();
  }
}

export async function unpacked(text) {
  const lists = [];
  const state = JSON.parse(text, (_, value) => {
    if (!value?.["kept files"]) return value;
    lists.push({ files: [], key: value["kept files"] });
    return lists.at(-1).files;
  });
  for (const { files, key } of lists) {
    files.push(...((await done((await shelf("readonly")).get(key))) ?? []));
    keys.set(files, key);
  }
  return state;
}

export async function restore(name) {
  try {
    return await unpacked(sessionStorage.getItem(PREFIX + name) || localStorage.getItem(PREFIX + name));
  } catch {
    return null;
  }
}
