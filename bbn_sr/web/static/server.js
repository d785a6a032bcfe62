// Talking to the server. An answer has either `problems` or what was asked for; nothing here throws.

import { complain, h, notify } from "./dom.js";
import { MissingFile, withContents } from "./files.js";

const FILE_BYTES = 20e6, REQUEST_BYTES = 30e6;
const POLL = 700; // milliseconds between asking how far long work has come
const failure = (message) => ({ problems: [{ item: "", message }] });
const newTicket = () => crypto.randomUUID();

export async function ask(action, body, ticket = "") {
  try {
    const headers = { "Content-Type": "application/json", "X-Ticket": ticket }, text = await withContents(body);
    if (text.length > REQUEST_BYTES) return failure("The open files together are over the limit of 20 MB.");
    const response = await fetch(`/api/${action}`, { method: "POST", headers, body: text });
    const attached = response.headers.get("Content-Disposition");
    if (!attached) return await response.json();
    const [, encoded] = attached.match(/filename\*=UTF-8''(.+)/) ?? [];
    const name = encoded ? decodeURIComponent(encoded) : attached.match(/filename="?([^";]+)/)[1];
    return { name, blob: await response.blob() };
  } catch (error) {
    return failure(error instanceof MissingFile ? error.message : "The workbench's server does not answer. Start bbn-sr serve again, and try again.");
  }
}

/** Asks, and while the answer is on its way, tells `onProgress` how far it is: { text, share }. */
async function watched(action, body, ticket, onProgress) {
  let waiting = true;
  const poll = async () => {
    const progress = waiting && await ask("progress", { ticket });
    if (!waiting) return;
    if (progress.text) onProgress(progress);
    setTimeout(poll, POLL);
  };
  setTimeout(poll, POLL);
  const answer = await ask(action, body, ticket);
  waiting = false;
  return answer;
}

export const progressBar = ({ text, share }) => [h("progress", { value: share, "aria-label": text }), ` ${text}`];

/**
 * Asks one kind of question again and again, and hands on only the answer to the newest. The server is told to stop
 * the one before, which holds nothing up. A costly question should wait for a `pause`, in milliseconds.
 */
export function follower(action, onAnswer, { pause = 0, onProgress = () => {} } = {}) {
  let running = null, timer;
  async function send(body) {
    const ticket = (running = newTicket());
    const answer = await watched(action, body, ticket, (progress) => ticket === running && onProgress(progress));
    if (ticket !== running) return;
    running = null;
    onAnswer(answer, body);
  }
  function forget() {
    clearTimeout(timer);
    if (running) ask("stop", { ticket: running });
    running = null;
  }
  return {
    forget,
    ask(body) {
      forget();
      if (pause) timer = setTimeout(send, pause, body);
      else send(body);
    },
  };
}

/** Returns the problems that stopped it, if any. `more` is said once the file is there. */
export async function download(action, body, more = []) {
  const ticket = newTicket();
  let wanted = true;
  const stop = () => {
    wanted = false;
    ask("stop", { ticket });
  };
  const show = (progress) => wanted && notify([progressBar(progress)], false, { button: "Stop", onclick: stop });
  show({ text: "Preparing the file…" });
  const answer = await watched(action, body, ticket, show);
  if (!wanted) return null;
  if (answer.problems) {
    complain([{ message: "Nothing was downloaded." }, ...answer.problems]);
    return answer.problems;
  }
  const url = URL.createObjectURL(answer.blob);
  h("a", { href: url, download: answer.name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
  notify([`Downloaded ${answer.name}.`, ...more], more.length > 0);
  return null;
}

/** The chosen files as the server takes them, or null after saying why not. */
export async function uploads(files) {
  if (files.reduce((sum, file) => sum + file.size, 0) > FILE_BYTES) {
    notify(["These files are over the limit of 20 MB."], true);
    return null;
  }
  const read = (file) => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, data: file.size ? reader.result.split(",").at(-1) : "" });
    reader.onerror = () => reject(file.name);
    reader.readAsDataURL(file);
  });
  return Promise.all(files.map(read)).catch((name) => {
    notify([`"${name}" cannot be read. If it is a folder, choose the files in it.`], true);
    return null;
  });
}
