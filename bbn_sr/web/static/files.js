// The user's files. They are too large for a project's record, which holds { name, sha256 } for each.
// The contents are kept once, in the browser's database, under that hash.

const contents = new Map();
const notKept = new Set();
let database;

export const done = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function shelf(mode) {
  if (!database) {
    const request = indexedDB.open("bbn-sr 2 files");
    request.onupgradeneeded = () => request.result.createObjectStore("contents");
    database = done(request);
  }
  return (await database).transaction("contents", mode).objectStore("contents");
}

export async function hashOf(text) {
  const bytes = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

async function keep(sha256, data) {
  const { transaction } = (await shelf("readwrite")).put(data, sha256);
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = reject; // a full disk shows only here
  });
}

/** Files of { name, data } as a record holds them. */
export const shelved = (files) => Promise.all(files.map(async ({ name, data }) => {
  const sha256 = await hashOf(data);
  contents.set(sha256, data);
  await keep(sha256, data).then(() => notKept.delete(sha256), () => notKept.add(sha256));
  return { name, sha256 };
}));

/** Whether the database has every file that this record's text names. */
export const filesAreKept = (text) => ![...notKept].some((sha256) => text.includes(sha256));

export class MissingFile extends Error {}

/** A request as JSON, with each file's contents in place of its hash. */
export async function withContents(body) {
  const isList = (key, value) => key === "files" && Array.isArray(value), named = [];
  JSON.stringify(body, (key, value) => {
    if (isList(key, value)) named.push(...value);
    return value;
  });
  for (const { name, sha256 } of named.filter((file) => file.sha256 && !contents.has(file.sha256))) {
    const data = await shelf("readonly").then((store) => done(store.get(sha256))).catch(() => undefined);
    if (data === undefined) throw new MissingFile(`This browser no longer has ${name}. Open it again.`);
    contents.set(sha256, data);
  }
  const filled = ({ name, sha256, data }) => ({ name, data: data ?? contents.get(sha256) });
  return JSON.stringify(body, (key, value) => (isList(key, value) ? value.map(filled) : value));
}

/** Drops the files that a removed record named, unless another record names them too. */
export async function dropFilesOf(removed, others) {
  const store = await shelf("readwrite");
  for (const sha256 of await done(store.getAllKeys())) {
    if (removed.includes(sha256) && !others.includes(sha256)) store.delete(sha256);
  }
}
