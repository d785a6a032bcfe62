// The assessment page. `work` is never altered, only replaced, so history and the baseline are just earlier ones.

import { $, complain, fill, h, menuItem, notify, own, plural, warningList, wireBar } from "./dom.js";
import { buildForm } from "./form.js";
import { advice, differences, headlines, images, inWords, overview, stress } from "./panels.js";
import { newId, recentItems, remember, seen } from "./recent.js";
import { ask, download, follower, uploads } from "./server.js";
import { keepFiles, restore, save } from "./store.js";

const BLANK = { model: "sdlc", tables: [], files: [], values: {}, about: {}, options: {}, notes: {}, tried: {}, id: "" };
const TYPING_PAUSE = 250; // milliseconds
const past = [], future = [], revealed = new Set();
let work = BLANK, pinned = null, section = "", tab = "Figures";
let library, form, view, result, baseline, typingIn, typingTimer;
let described = null; // the work whose model `form` describes
let later = {}; // by action, what was fetched after the numbers; null while it is on its way

const sameModel = (one, other) => other && one.model === other.model && one.files === other.files && one.tables === other.tables;
const named = (one) => ({ ...BLANK, ...one, id: one?.id || newId() }); // a work without an id is another project

function keep() {
  remember(work);
  save("assessment", { work, pinned, section, tab, record: seen[work.id] });
}

// ---- Changing the work

/** `typed` names the field being typed in: a run of keys there is one step of the history. */
function setWork(next, typed = false) {
  if (!typed || typed !== typingIn) past.push(work);
  future.length = 0;
  typingIn = typed;
  adopt(next, typed);
}

function adopt(next, typed = false) {
  const onlyNotes = Object.keys(BLANK).every((part) => part === "notes" || next[part] === work[part]) && next !== work;
  work = next;
  keep();
  showTried();
  $("undo").disabled = !past.length;
  $("redo").disabled = !future.length;
  if (!onlyNotes) {
    clearTimeout(typingTimer);
    for (const stream of [results, ...Object.values(extras)]) stream.forget();
    later = {};
    $("results").setAttribute("aria-busy", "true");
  }
  if (!sameModel(work, described)) return forms.ask(work);
  forms.forget();
  if (view.lacks(work)) rebuild();
  view.showWork(work, pinned);
  if (onlyNotes) return;
  if (typed) typingTimer = setTimeout(() => results.ask(work), TYPING_PAUSE);
  else results.ask(work);
}

const merged = (part, entries) =>
  Object.fromEntries([...new Map([...Object.entries(work[part]), ...entries])].filter(([, value]) => value !== ""));

function change(part, entries, typed = false) {
  const next = { ...work, [part]: merged(part, entries) };
  // A value that the user gives is evidence, whatever was tried there.
  if (part === "values") next.tried = Object.fromEntries(Object.entries(work.tried).filter(([id]) => !entries.some(([item]) => item === id)));
  setWork(next, typed && `${part} ${typed}`);
}

/** `tried` keeps what the evidence had before the first try. */
function tryOut(values) {
  if (!pinned) pin(work);
  const before = Object.fromEntries(Object.keys(values).map((id) => [id, own(work.values, id) ?? ""]));
  setWork({ ...work, values: merged("values", Object.entries(values)), tried: { ...before, ...work.tried } });
}

function travel(from, to) {
  if (!from.length) return;
  to.push(work);
  typingIn = null;
  adopt(from.pop());
}

async function open(what) {
  const number = ++open.count, answer = await ask("open", { work, ...what });
  if (number !== open.count) return;
  if (answer.problems) {
    if (view) rebuild(); // puts the list of models back
    return complain([{ message: "Nothing was opened." }, ...answer.problems]);
  }
  await keepFiles(answer.work.files);
  revealed.clear();
  setWork(named(answer.work));
  notify([answer.message, ...answer.warnings], answer.warnings.length > 0);
}
open.count = 0;

function pin(which) {
  pinned = which;
  baseline = which === work && $("results").ariaBusy === "false" ? result : null;
  baselines.forget();
  if (pinned && !baseline) baselines.ask(pinned);
  keep();
  view.showWork(work, pinned);
  showResult();
}

// ---- Answers from the server

const forms = follower("form", (answer, asked) => {
  if (answer.problems) {
    described = view = result = null;
    fill($("sections"));
    fill($("form"), h("div", { class: "card empty" }, h("p", null, "The model cannot be loaded."),
      h("button", { onclick: () => setWork({ ...work, model: BLANK.model, tables: [], files: [] }) }, "Use the default model")));
    return showOutcome(answer.problems);
  }
  [form, described, result] = [answer, asked, null];
  rebuild();
  showResult();
  results.ask(work);
});

const results = follower("result", (answer) => {
  result = answer.problems ? null : answer;
  showOutcome(answer.problems ?? []);
});

const baselines = follower("result", (answer) => {
  if (answer.problems) complain([{ message: "The baseline gives no result." }, ...answer.problems]);
  else baseline = answer;
  showResult();
});

const extras = Object.fromEntries(["advice", "stress", "figures"].map((action) => [action, follower(action, (answer) => {
  later[action] = answer;
  showPanel();
}, { atOnce: 1, pause: 500 })]));

/** What is slow is asked for only when it is looked at, and after the numbers. */
function fetched(action, show) {
  const answer = later[action];
  if (answer === undefined && $("results").ariaBusy === "false") {
    later[action] = null;
    extras[action].ask(work);
  }
  if (!answer) return h("p", { class: "waiting" }, `Working out the ${action === "stress" ? "cases" : action}…`);
  return answer.problems ? warningList(answer.problems.map(({ message }) => message)) : show(answer);
}

// ---- Showing it

function go(id, focus = false) {
  section = id;
  view.showSection(id, focus);
  keep();
}

function reveal(id) {
  revealed.add(id);
  if (!view.rowOf(id)) rebuild();
  view.focusRow(view.rowOf(id));
}

function rebuild() {
  view = buildForm(form, work, { change, go, reveal, revealed, modelCard });
  view.showSection(section);
  view.showWork(work, pinned);
  view.showResult(result);
  fillDownloads();
}

function modelCard() {
  const choices = library.fixed ? [] : library.models;
  const isOwn = !choices.some(({ name }) => name === work.model);
  const remove = (name) => setWork({ ...work, tables: work.tables.filter((other) => other !== name) });
  return h("div", { class: "card model" },
    h("header", null, h("h3", null, "Model"),
      h("select", { id: "model", "aria-label": "Model", disabled: library.fixed, onchange: ({ target }) => open({ model: target.value }) },
        isOwn && h("option", { selected: true }, form.name),
        choices.map(({ name }) => h("option", { value: name, selected: name === work.model }, name)))),
    h("p", null, h("b", null, form.title), form.title && ". ", form.description),
    h("ul", null, form.files.map(({ name, shipped }) => h("li", null, h("code", null, name), shipped && " (shipped)",
      work.tables.includes(name) && h("button", { class: "link", onclick: () => remove(name) }, "Remove")))),
    h("p", { class: "hint" }, library.fixed
      ? "The model was set on the command line. Open a tables file to lay it over the model's."
      : "To use a network or tables of your own, open all of their files together."));
}

function fillDownloads() {
  const offers = [
    ["evidence.yaml", "Evidence, YAML", "To open here again, or on the command line"],
    ["evidence.xlsx", "Evidence, workbook", "With your notes, to go on in a spreadsheet"],
    ["evidence.csv", "Evidence, CSV", "With your notes"],
    ["report.html", "Report", "One HTML file that prints well"],
    ["advice.html", "Advice report", "What to improve or rate next, in full"],
    ["stress.html", "Stress report", "What the result rests on"],
    ["dossier.zip", "Dossier", "For a reviewer: the argument, the results and every input"],
    ["results.xlsx", "Results, workbook", "The report's tables, with every digit"],
    ["event.xml", "PRA event, Open-PSA", "A basic event with its uncertainty"],
    ["event.csv", "PRA event, CSV", "For any other PRA program"],
  ].filter(([what]) => form.kind !== "query" || !/^(event|advice)/.test(what))
    .filter(([what]) => form.kind === "assess" || !/^(stress|dossier)/.test(what));
  const get = async (what) => {
    const asked = work, problems = await download("download", { work, what });
    if (problems && asked === work && result) view.showProblems(problems); // such as a bad name for the event
  };
  fill($("downloads"), offers.map(([what, title, note]) => menuItem(title, note, () => get(what))));
}

function showOutcome(problems) {
  $("results").setAttribute("aria-busy", "false");
  // An input that has not been typed yet is a next step, and no mistake.
  const unfinished = (value = "") => (typeof value === "string" ? !value : Object.values(value).some((part) => unfinished(part)));
  const awaited = ({ item }) => view?.rowOf(item)?.field.required && unfinished(own(work.values, item));
  const strays = problems.map(({ item }) => item).filter((item) => view && own(work.values, item) && !view.rowOf(item));
  const line = (problem) => {
    const row = view?.rowOf(problem.item);
    return h("li", null, row && h("button", { class: "link", onclick: () => view.focusRow(row) }, row.field.title),
      !awaited(problem) && [row && ": ", problem.message]);
  };
  const starting = problems.every(awaited);
  view?.showProblems(problems.filter((problem) => !awaited(problem)));
  fill($("problems"), problems.length > 0 && h("div", { class: starting ? "start" : "stopped" },
    h("h3", null, starting ? "For a result, enter" : "There is no result"),
    h("ul", null, problems.slice(0, 20).map(line)),
    strays.length > 0 && h("button", { onclick: () => change("values", strays.map((id) => [id, ""])) }, "Remove what the model does not have"),
    starting && !Object.keys(work.values).length && [h("p", null, "Then rate as much or as little as you know. What is left blank counts as unknown, never as Medium."),
      library.examples.length > 0 && h("h3", null, "Or look at an example"), h("div", { class: "examples" }, examples())]));
  showResult();
}

function showTried() {
  const tried = Object.entries(work.tried);
  $("tried").hidden = !tried.length;
  fill($("tried"), h("p", null, h("b", null, "What-if. "), `${plural(tried.length, "value")} tried, and marked so in every download.`),
    h("button", { onclick: () => setWork({ ...work, tried: {} }) }, "Accept as evidence"),
    h("button", { onclick: () => setWork({ ...work, values: merged("values", tried), tried: {} }) }, "Take back"));
}

function showResult() {
  const name = work.about.project || "Unnamed project", warnings = result ? [...result.cautions, ...result.warnings] : [];
  $("title").textContent = name;
  document.title = `${name} · bbn-sr`;
  $("basis").textContent = view ? [`Model ${form.name}`, ...form.laid].join(" + ") + [result?.rated, result?.method_text].filter(Boolean).map((text) => ` · ${text}`).join("") : "";
  $("pin").disabled = !result;
  $("pin").textContent = pinned ? "Pin this instead" : "Pin as baseline";
  $("outcome").hidden = !result; // numbers for other evidence than the form shows would mislead
  view?.showResult(result);
  if (!result) return;
  fill($("headlines"), headlines(result, baseline));
  fill($("warnings"), warningList(warnings));
  showPanel();
}

function showPanel() {
  if (!result) return;
  const panels = {
    Figures: () => [overview(form, result, baseline), form.kind === "vvqm" && fetched("figures", images)],
    Advice: form.kind !== "query" && (() => fetched("advice", (answer) => advice(answer, result, tryOut, reveal))),
    Stress: form.kind === "assess" && (() => fetched("stress", stress)),
    Tables: () => inWords(result),
    Baseline: pinned && (() => differences(form, work, pinned, { onRestore: () => setWork(pinned), onUnpin: () => pin(null) })),
  };
  const names = Object.keys(panels).filter((name) => panels[name]), current = names.includes(tab) ? tab : names[0];
  if ($("tabs").textContent !== names.join("")) {
    fill($("tabs"), names.map((name) => h("button", { role: "tab", onclick: () => { tab = name; keep(); showPanel(); } }, name)));
  }
  for (const button of $("tabs").children) button.setAttribute("aria-selected", String(button.textContent === current));
  fill($("panel"), panels[current]());
}

const examples = () => library.examples.map(({ name, title, description }) => menuItem(title, description, () => open({ example: name })));

function startBlank() {
  revealed.clear();
  setWork(named({ model: work.model, tables: work.tables, files: work.files }));
  if (view) go("", true);
  notify(["The form is blank. The last project is under Recent."]);
}

function reopen(earlier) {
  revealed.clear();
  setWork(named(earlier));
}

async function start() {
  const [offered, kept] = await Promise.all([ask("library", {}), restore("assessment")]);
  library = offered.problems ? { models: [], examples: [] } : offered;
  ({ work, pinned, section, tab } = { work, pinned, section, tab, ...kept });
  [work, pinned] = [named(work), pinned && named(pinned)];
  if (kept?.record && kept.work.id === work.id) seen[work.id] = kept.record;
  $("recent").firstElementChild.onclick = () => fill($("projects"), recentItems(work, reopen));
  fill($("starts"), menuItem("Blank project", "With the present model", startBlank), examples());
  wireBar(async (chosen) => {
    const files = await uploads(chosen);
    if (files) open({ files });
  });
  $("undo").onclick = () => travel(past, future);
  $("redo").onclick = () => travel(future, past);
  $("pin").onclick = () => pin(work);
  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    $(key === "y" || event.shiftKey ? "redo" : "undo").click();
  });
  adopt(work);
  if (pinned) baselines.ask(pinned);
}

start();
