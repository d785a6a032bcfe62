// The assessment page. It shows the open project (project.js), and follows each step of it, from whichever tab.

import { $, complain, fill, h, menuItem, own, plural, retryButton, warningList, wireBar } from "./dom.js";
import { buildForm } from "./form.js";
import { open, startBlank } from "./opening.js";
import { advice, differences, headlines, images, inWords, overview, stress } from "./panels.js";
import { nameOf, onChange, openProject, state, step, stepIn } from "./project.js";
import { wireProject } from "./recent.js";
import { BLANK, setSetting, setting } from "./records.js";
import { ask, download, follower, progressBar, uploads } from "./server.js";
import { same } from "./steps.js";
import { merged, showTried, tryOut, withValues } from "./whatif.js";

const TYPING_PAUSE = 250; // milliseconds
const FIRST_WARNINGS = 2;
const revealed = new Set();
let work, pinned; // the project's work and baseline, as the page shows them
let { section = "", tab = "Figures" } = setting("view") ?? {};
let library, form, view, result, baseline, typingTimer;
let described = null; // the work whose model `form` describes
let later = {}; // by action, what was fetched after the numbers; null while it is on its way

const ofModel = ({ model, tables, files }) => ({ model, tables, files: files.filter(({ name }) => form.files.some((file) => file.name === name)) });
const sameModel = (one, other) => other && same(ofModel(one), ofModel(other));
const sameResult = (one, other) => one && other && same({ ...one, notes: {} }, { ...other, notes: {} });
const keepView = () => setSetting("view", { section, tab });
const isBusy = () => $("results").ariaBusy !== "false";

// ---- Changing the project, and following it

/** `typed` names the field being typed in: a run of keys there is one step of the history. */
function change(part, entries, typed = false) {
  stepIn("work", (now) => (part === "values" ? withValues(now, entries) : { [part]: merged(now[part], entries) }), typed ? `${part} ${typed}` : null);
}

function follow(before, typed) {
  ({ work, baseline: pinned } = state());
  if (!before) {
    revealed.clear();
    result = null; // not even for a moment may one project's numbers stand under another's name
    showResult();
  }
  if (!before || !same(before.baseline, pinned)) followBaseline(before?.work);
  showTried(work);
  const isStale = !sameResult(before?.work, work);
  if (isStale) forgetResults();
  if (!sameModel(work, described)) return forms.ask(work);
  forms.forget();
  if (!before || view.lacks(work)) rebuild();
  view.showWork(work, pinned);
  if (!isStale) showResult();
  else if (typed) typingTimer = setTimeout(() => results.ask(work), TYPING_PAUSE);
  else results.ask(work);
}

function followBaseline(shown) {
  baselines.forget();
  baseline = sameResult(pinned, shown) && !isBusy() ? result : null;
  if (pinned && !baseline) baselines.ask(pinned);
}

function forgetResults() {
  clearTimeout(typingTimer);
  for (const stream of [results, ...Object.values(extras)]) stream.forget();
  later = {};
  $("results").setAttribute("aria-busy", "true");
  $("panel").inert = true; // its buttons are for the result that is going
}

/** Notes change no result, and are no part of the comparison, so they stay. */
const goBackToBaseline = () => step((now) => ({ ...now, work: { ...now.baseline, notes: now.work.notes } }));

async function chooseModel(model) {
  if (!(await open({ model })) && view) rebuild(); // puts the list of models back
}

// ---- Answers from the server

const forms = follower("form", (answer, asked) => {
  if (answer.problems) {
    described = view = result = null;
    fill($("sections"));
    fill($("form"), h("div", { class: "card empty" }, h("p", null, "The model cannot be loaded."),
      h("button", { onclick: () => stepIn("work", () => ({ model: BLANK.work.model, tables: [], files: [] })) }, "Use the default model")));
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
}, { onProgress: (progress) => fill($("progress"), progressBar(progress)) });

const baselines = follower("result", (answer) => {
  if (answer.problems) complain([{ message: "The baseline gives no result." }, ...answer.problems]);
  else baseline = answer;
  showResult();
});

const extras = Object.fromEntries(["advice", "stress", "figures"].map((action) => [action, follower(action, (answer) => {
  later[action] = answer;
  showPanel();
}, { pause: 300, onProgress: (progress) => fill($(`awaited-${action}`) ?? h("p"), progressBar(progress)) })]));

/** What is slow is asked for only when it is looked at, and after the numbers. */
function fetched(action, show) {
  const answer = later[action];
  if (answer === undefined && !isBusy()) {
    later[action] = null;
    extras[action].ask(work);
  }
  if (!answer) return h("p", { class: "waiting", id: `awaited-${action}` }, progressBar({ text: `Working out the ${action === "stress" ? "cases" : action}…` }));
  if (!answer.problems) return show(answer);
  return [warningList(answer.problems.map(({ message }) => message)), retryButton(() => {
    delete later[action];
    showPanel();
  })];
}

// ---- Showing it

function go(id, focus = false) {
  section = id;
  view.showSection(id, focus);
  keepView();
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
  const remove = (name) => stepIn("work", ({ tables, files }) =>
    ({ tables: tables.filter((other) => other !== name), files: files.filter((file) => file.name !== name) }));
  return h("div", { class: "card model" },
    h("header", null, h("h3", null, "Model"),
      h("select", { id: "model", "aria-label": "Model", disabled: library.fixed, onchange: ({ target }) => chooseModel(target.value) },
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
    ["evidence.zip", "Evidence with its files", "A ZIP that also has the log, earlier parts and your own tables"],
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
    const others = /^evidence.(?!zip)/.test(what) ? [work.log.file, ...work.earlier.map(({ evidence }) => evidence)] : [];
    const named = others.filter((name) => work.files.some((file) => file.name === name));
    const more = named.length ? [`It names ${named.join(", ")}. Keep them in one folder, or download "Evidence with its files".`] : [];
    const asked = work, problems = await download("download", { work, what }, more);
    if (problems && asked === work && result) view.showProblems(problems); // such as a bad name for the event
  };
  fill($("downloads"), offers.map(([what, title, note]) => menuItem(title, note, () => get(what))));
}

function showOutcome(found) {
  const problems = found.map(({ item, message }) => ({ item, message: view?.withTitles(message) ?? message }));
  $("results").setAttribute("aria-busy", "false");
  $("panel").inert = false;
  fill($("progress"));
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
    problems.some(({ item }) => !item) && retryButton(() => follow({ ...state(), work: null })),
    strays.length > 0 && h("button", { onclick: () => change("values", strays.map((id) => [id, ""])) }, "Remove what the model does not have"),
    starting && !Object.keys(work.values).length && !work.log.file && [h("p", null, "Then rate as much or as little as you know. What is left blank counts as unknown, never as Medium."),
      library.examples.length > 0 && h("h3", null, "Or look at an example"), h("div", { class: "examples" }, examples())]));
  showResult();
}

function showResult() {
  const name = nameOf(work);
  $("title").textContent = name;
  document.title = `${name} · bbn-sr`;
  $("basis").textContent = view ? [`Model ${form.name}`, ...form.laid].join(" + ") + [result?.rated, result?.method_text].filter(Boolean).map((text) => ` · ${text}`).join("") : "";
  $("pin").disabled = !result;
  $("pin").textContent = pinned ? "Pin this instead" : "Pin as baseline";
  $("outcome").hidden = !result; // numbers for other evidence than the form shows would mislead
  view?.showResult(result);
  if (!result) return;
  fill($("headlines"), headlines(result, baseline, pinned && Object.keys(pinned.tried).length ? "what-if baseline" : "baseline"));
  showWarnings();
  showPanel();
}

/** What qualifies the figures is always in view. A long list of other warnings is folded, to leave room for the charts. */
function showWarnings() {
  const [cautions, others] = [result.cautions, result.warnings].map((texts) => texts.map(view.withTitles));
  const [shown, folded] = [others.slice(0, FIRST_WARNINGS), others.slice(FIRST_WARNINGS)];
  fill($("warnings"), warningList([...cautions, ...shown]), folded.length > 0 && h("details", { open: $("warnings").querySelector("details")?.open },
    h("summary", null, plural(folded.length, "more warning")), warningList(folded)));
}

function showPanel() {
  if (!result) return;
  const panels = {
    Figures: () => [overview(form, result, baseline), form.kind === "vvqm" && fetched("figures", images)],
    Advice: form.kind !== "query" && (() => fetched("advice", (answer) => advice(answer, result, tryOut, reveal))),
    Stress: form.kind === "assess" && (() => fetched("stress", stress)),
    Tables: () => inWords(result),
    Baseline: pinned && (() => differences(form, work, pinned, { onRestore: goBackToBaseline, onUnpin: () => step((now) => ({ ...now, baseline: null })) })),
  };
  const names = Object.keys(panels).filter((name) => panels[name]), current = names.includes(tab) ? tab : names[0];
  if ($("tabs").textContent !== names.join("")) {
    fill($("tabs"), names.map((name) => h("button", { role: "tab", onclick: () => { tab = name; keepView(); showPanel(); } }, name)));
  }
  for (const button of $("tabs").children) button.setAttribute("aria-selected", String(button.textContent === current));
  fill($("panel"), panels[current]());
}

const examples = () => library.examples.map(({ name, title, description }) => menuItem(title, description, () => open({ example: name })));

function blankProject() {
  startBlank(form?.files.map(({ name }) => name) ?? []);
  if (view) go("", true);
}

async function start() {
  const offered = await ask("library", {});
  library = offered.problems ? { models: [], examples: [] } : offered;
  wireProject();
  onChange(follow);
  await openProject();
  fill($("starts"), menuItem("Blank project", "With the present model, and its own tables", blankProject), examples());
  wireBar(async (chosen) => {
    const files = await uploads(chosen);
    if (files) open({ files });
  });
  addEventListener("opened", ({ detail }) => view && go(detail));
  $("pin").onclick = () => step((now) => ({ ...now, baseline: now.work }));
}

start();
