// Work that releases 1.0 and 1.1 left in the browser becomes records. Their own entries stay as they are.

import { done, hashOf, shelved } from "./files.js";
import { PREFIX, attempt, isKept, newRecord, setSetting, writeRecord } from "./records.js";
import { same } from "./steps.js";

const OLD = "bbn-sr 1 ", OLD_PROJECT = `${OLD}project `;

/** They kept each list of files in a database, and wrote { "kept files": key } in its place. */
async function withFiles(holder) {
  const key = holder?.files?.["kept files"];
  if (!key) return holder && { ...holder, files: await shelved(holder.files ?? []) };
  const request = indexedDB.open(`${OLD}files`);
  request.onupgradeneeded = () => request.result.createObjectStore("lists", { autoIncrement: true });
  const files = await done((await done(request)).transaction("lists").objectStore("lists").get(key));
  return { ...holder, files: await shelved(files ?? []) };
}

async function asWork(old) {
  const { id, ...work } = await withFiles(old);
  return newRecord({ work }).state.work;
}

/** What was open: the project with its baseline, and the experts' answers. */
async function openRecords({ work, pinned }, experts) {
  const { question, project, chosen, order, ...panel } = (await withFiles(experts)) ?? {};
  const record = newRecord({ work: work && await asWork(work), panel: { ...panel, against: chosen ? project : null } });
  if (!pinned) return [record];
  // A baseline could outlive its project, and is then a project of its own.
  if (pinned.id !== work.id) return [record, newRecord({ work: await asWork(pinned), source: "a baseline" })];
  return [{ ...record, state: { ...record.state, baseline: await asWork(pinned) } }];
}

/** Runs `convert` once for this text, whichever tab meets it first. Returns the records. */
async function once(text, convert) {
  const mark = `${PREFIX}taken over ${(await hashOf(text)).slice(0, 16)}`;
  if (localStorage.getItem(mark)) return [];
  const records = await convert();
  records.forEach(writeRecord);
  if (records.every(({ id }) => isKept(id))) attempt(() => localStorage.setItem(mark, "yes"));
  return records;
}

async function takeOver() {
  const open = [];
  for (const storage of [localStorage, sessionStorage]) {
    const [assessment, experts] = ["assessment", "experts"].map((name) => storage.getItem(OLD + name) ?? localStorage.getItem(OLD + name));
    if (!assessment && !experts) continue;
    const [record] = await once(`${assessment} ${experts}`, () => openRecords(JSON.parse(assessment) ?? {}, JSON.parse(experts)));
    if (!record) continue;
    setSetting("open", record.id);
    open.push(record.state.work);
  }
  for (const key of Object.keys(localStorage).filter((name) => name.startsWith(OLD_PROJECT))) {
    await once(key + localStorage.getItem(key), async () => {
      const old = JSON.parse(localStorage.getItem(key)), work = await asWork(old.work);
      return open.some((other) => same(other, work)) ? [] : [{ ...newRecord({ work }), time: old.time }];
    });
  }
}

/** Says whether all could be taken over. */
export async function takeOverOldWork() {
  if (!attempt(() => [localStorage, sessionStorage].flatMap(Object.keys).some((key) => key.startsWith(OLD)))) return true;
  return navigator.locks.request(OLD, takeOver).then(() => true, () => false);
}
