// The second page. It works on the open project (project.js), which holds the answers too.
// They are read against that project's model, or against an example's.

import { defectsChart, pfdChart } from "./charts.js";
import { questionChart } from "./curves.js";
import { $, complain, fill, h, menuItem, plural, prose, retryButton, table, warningList, wireBar } from "./dom.js";
import { workFrom } from "./opening.js";
import { METHOD, addFiles, changeAnswers, hasAnswers, roundOf, showExperts, showSource } from "./panel.js";
import { headlines } from "./panels.js";
import { nameOf, onChange, openProject, startProject, state, step, stepIn } from "./project.js";
import { wireProject } from "./recent.js";
import { BLANK, setSetting, setting } from "./records.js";
import { ask, download, follower, progressBar, uploads } from "./server.js";
import { same } from "./steps.js";

const MOST_LISTED = 150;
const MINE = "mine";
const ORDERS = {
  model: () => 0,
  percentiles: (question) => Number(question.percentiles),
  share: (question) => shares.get(question.id) ?? -1,
  spread: (question) => question.spread,
  change: (question) => Math.abs(question.change ?? 0),
};
const exampleWork = new Map();
let view = { question: "", order: "percentiles", tab: "Questions", ...setting("experts' view") };
let library, panel, work, fitted, study, experts = [], shares = new Map(), reasonTimer;

const round = () => ({ ...roundOf(work, panel), question: view.question });
const messages = (problems) => h("ul", null, problems.slice(0, 100).map(({ message }) => h("li", null, message)));

// A long id is broken between its parts, and not inside one.
const breakable = (id) => id.split(/(?<=[./])/).map((part) => [part, h("wbr")]);

function fetchFile(what) {
  const leftOut = what === "feedback" && panel.exclude.length ? [`It has nothing for ${panel.exclude.join(", ")}, whom you left out.`] : [];
  download("fit-download", { round: round(), what, top: panel.top }, leftOut);
}

function setView(changes) {
  view = { ...view, ...changes };
  setSetting("experts' view", view);
}

/** The project that the answers are tried on: this one, or an example. One without evidence starts with an example. */
function against() {
  const { work: mine, panel: { against: chosen } } = state();
  if (chosen === MINE || exampleWork.has(chosen)) return chosen;
  return (same(mine, BLANK.work) && library.examples[0]?.name) || MINE;
}

function follow(before, typed) {
  const earlier = { work, panel }, project = against();
  [work, panel] = [project === MINE ? state().work : exampleWork.get(project), state().panel];
  fill($("project"), h("option", { value: MINE }, `Mine: ${nameOf(state().work)}`),
    library.examples.map(({ name, title }) => h("option", { value: name }, `Example: ${title}`)));
  $("project").value = project;
  for (const id of [...METHOD, "top"]) $(id).value = panel[id];
  $("use").textContent = project === MINE ? `Use these tables in "${nameOf(work)}"` : `Start a project from "${nameOf(work)}" with these tables`;
  showSource(work, panel);
  if (!before || !same([earlier.panel.files, earlier.panel.example], [panel.files, panel.example])) {
    experts = [];
    $("search").value = "";
  }
  showExperts(experts, panel, false);
  if (!before || !same([earlier.work, earlier.panel.top], [work, panel.top])) rank();
  if (!before || !same(roundOf(earlier.work, earlier.panel), roundOf(work, panel))) refit(typed);
}

function refit(typed = false) {
  clearTimeout(reasonTimer);
  for (const stream of [fits, questions, effects, studies]) stream.forget();
  study = undefined;
  for (const id of ["fits", "results"]) $(id).setAttribute("aria-busy", String(hasAnswers(panel)));
  $("use").disabled = true;
  if (hasAnswers(panel)) return (reasonTimer = setTimeout(() => fits.ask(round()), typed ? 600 : 0));
  fitted = null;
  $("fitted").hidden = $("outcome").hidden = true;
  for (const id of ["caution", "warnings", "problems", "basis"]) fill($(id));
  fill($("faults"), h("div", { class: "start" },
    h("h3", null, "Open the experts' answers"),
    h("p", null, "One file, or one for each expert: a workbook, CSV, YAML, or an Excalibur study. A blank questionnaire is under Download."),
    h("h3", null, "Or look at an example"), h("div", { class: "examples" }, examples())));
}

const fits = follower("fit", (answer) => {
  fitted = answer.problems ? null : answer;
  $("fitted").hidden = !fitted;
  fill($("faults"), !fitted && h("div", { class: "stopped" }, h("h3", null, "The answers cannot be fitted"), messages(answer.problems),
    h("p", { class: "note" }, "They are read against the model of the project that is chosen on the right."),
    panel.exclude.length > 0 ? h("button", { onclick: () => stepIn("panel", () => ({ exclude: [] })) }, "Take everyone back in") : retryButton(() => refit())));
  fill($("caution"), fitted?.notice && warningList([fitted.notice]));
  showWarnings([]);
  if (!fitted) {
    $("outcome").hidden = true;
    fill($("problems"));
    for (const id of ["fits", "results"]) $(id).setAttribute("aria-busy", "false");
    return showExperts(experts, panel, false);
  }
  experts = fitted.experts;
  showExperts(experts, panel, true);
  choose(fitted.questions.some(({ id }) => id === view.question) ? view.question : sorted()[0].id);
  showList();
  effects.ask(round());
  showTab();
});

const studies = follower("study", (answer) => {
  study = answer;
  showTab();
}, { pause: 300, onProgress: (progress) => fill($("study"), h("p", { class: "waiting" }, progressBar(progress))) });

/** The study takes many fits, so it is made only when it is looked at. */
function showTab() {
  for (const button of $("views").children) button.setAttribute("aria-selected", String(button.textContent === view.tab));
  const isStudy = view.tab === "Study";
  [$("study").hidden, $("question").hidden, $("list").hidden] = [!isStudy, isStudy, isStudy];
  if (!isStudy) return;
  if (study === undefined) studies.ask(round());
  study ??= null;
  if (!study) return fill($("study"), h("p", { class: "waiting" }, progressBar({ text: "Fitting the tables without each expert…" })));
  if (study.problems) return fill($("study"), messages(study.problems), retryButton(() => refit()));
  const leaveOut = () => stepIn("panel", () => ({ exclude: study.tipping }));
  fill($("study"), h("div", { class: "conclusion" }, study.conclusion.map((text) => h("p", null, prose(text)))),
    h("p", { class: "buttons" }, h("button", { onclick: () => fetchFile("study") }, "Download the report of the study"),
      study.tipping && !same([...study.tipping].sort(), [...panel.exclude].sort()) && h("button", { onclick: leaveOut }, `See it without ${study.tipping.join(", ")}`)),
    study.tables.map(table), warningList(study.warnings));
}

const questions = follower("question", (answer) => {
  $("fits").setAttribute("aria-busy", "false");
  if (answer.problems) return fill($("question"), messages(answer.problems));
  fill($("question"),
    h("h3", null, answer.wording || answer.id),
    h("p", { class: "note" }, answer.wording && answer.id),
    questionChart(answer, experts.map(({ name }) => name), panel.exclude),
    h("p", null, answer.fit),
    answer.tables.map((each, at) =>
      h("details", { open: $("question").querySelectorAll("details")[at]?.open ?? at === 0 }, h("summary", null, each.title), table({ ...each, title: "" }))));
});

const effects = follower("effect", ({ problems, now, before, in_use: inUse }) => {
  $("results").setAttribute("aria-busy", "false");
  $("outcome").hidden = Boolean(problems);
  fill($("problems"), problems && h("div", { class: "stopped" }, h("h3", null, "There is no result for this project"), messages(problems), retryButton(() => refit())));
  $("basis").textContent = panel.exclude.length ? `With the tables fitted without ${panel.exclude.join(", ")}` : "With the tables fitted to everyone";
  if (problems) return;
  $("use").disabled = false;
  $("in-use").textContent = inUse;
  const names = ["Left in", "Everyone"];
  fill($("headlines"), headlines(now, before, "everyone"));
  fill($("panel"), now.pfd ? [pfdChart(now, before, names), defectsChart(now, before, names)] : now.tables.slice(0, 2).map(table));
  showWarnings([...now.cautions, ...now.warnings]);
});

const rankings = follower("ranking", (answer) => {
  $("matter").setAttribute("aria-busy", "false");
  shares = new Map(answer.questions?.map(({ id, share }) => [id, share]));
  if (fitted && view.order === "share") showList();
  if (answer.problems) return fill($("ranking"), messages(answer.problems), retryButton(rank));
  const { questions: ranked, covered, warnings } = answer;
  fill($("ranking"),
    h("p", { class: "note" }, `For ${answer.for}, the short form has ${plural(ranked.length, "question")}, with ${covered} of the variance of the expected residual defects. Keep the shares from the experts.`),
    h("p", { class: "buttons" }, h("button", { onclick: () => fetchFile("short") }, "Download the short form")),
    h("ol", null, ranked.slice(0, MOST_LISTED).map(({ id, text }) => h("li", null, h("span", null, breakable(id)), h("small", null, text)))),
    warnings.length > 0 && h("details", null, h("summary", null, plural(warnings.length, "warning")), warningList(warnings)));
}, { pause: 400 });

function rank() {
  $("matter").setAttribute("aria-busy", "true");
  rankings.ask({ work, top: panel.top });
}

function showWarnings(more) {
  const all = new Set([...(fitted?.warnings ?? []), ...more]);
  fill($("warnings"), warningList([...all]));
}

function sorted() {
  const key = ORDERS[view.order];
  return [...fitted.questions].sort((one, other) => key(other) - key(one));
}

function choose(id) {
  setView({ question: id });
  for (const row of $("questions").querySelectorAll("tbody tr")) row.setAttribute("aria-current", String(row.dataset.id === id));
  questions.ask(round());
}

function showList() {
  const words = $("search").value.toLowerCase().split(/\s+/);
  const found = sorted().filter(({ id, wording }) => words.every((word) => `${id} ${wording}`.toLowerCase().includes(word)));
  const listed = found.slice(0, MOST_LISTED);
  const signed = (share) => share?.toLocaleString("en", { style: "percent", signDisplay: "exceptZero", minimumFractionDigits: 1, maximumFractionDigits: 1 });
  const count = panel.exclude.length ? 5 : 4;
  fill($("questions"), table({
    columns: ["Question", "Family", "Mean", "SD", "Change"].slice(0, count),
    numeric: [false, false, true, true, true],
    rows: listed.map((item) => [item.id, item.family, item.mean, item.sd, signed(item.change)].slice(0, count)),
    note: `${listed.length} of ${plural(found.length, "question")}.${count > 4 ? " Change is that of the mean, against everyone's fit." : ""}`,
  }));
  $("questions").querySelectorAll("tbody tr").forEach((row, at) => {
    const { id } = listed[at];
    Object.assign(row, { tabIndex: id === view.question || at === 0 ? 0 : -1, onclick: () => choose(id) });
    row.dataset.id = id;
    fill(row.cells[0], breakable(id));
    row.setAttribute("aria-current", String(id === view.question));
    row.onkeydown = (event) => {
      const target = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling, Enter: row }[event.key];
      if (!target) return;
      event.preventDefault();
      target.focus();
      target.click();
    };
  });
}

/** Lays the tables over the project's own, just as the result on the right has them. */
async function useTables() {
  const isMine = against() === MINE;
  const laid = await workFrom("use", (mine) => roundOf(isMine ? mine : work, panel), "The tables were not laid.");
  if (!laid) return;
  const taken = { work: laid.work, baseline: isMine ? state().baseline ?? work : work, panel: { ...panel, against: MINE } };
  if (isMine) step((now) => ({ ...now, ...taken }));
  else if (same(state().work, BLANK.work)) step((now) => ({ ...now, ...taken, source: against() }));
  else startProject({ ...taken, source: against() });
  location.assign("/");
}

const examples = () => library.answers.map(({ name, description }) =>
  menuItem(name, description, () => changeAnswers(work, () => ({ example: name, files: [], exclude: [] }))));

async function start() {
  const offered = await ask("library", {});
  if (offered.problems) complain(offered.problems);
  library = offered.problems ? { answers: [], examples: [] } : offered;
  for (const { name, work: itsWork } of library.examples) exampleWork.set(name, itsWork);
  wireProject();
  onChange(follow);
  await openProject();
  $("project").onchange = ({ target }) => stepIn("panel", () => ({ against: target.value }));
  for (const id of METHOD) $(id).onchange = ({ target }) => stepIn("panel", () => ({ [id]: target.value }));
  $("top").onchange = ({ target }) => target.reportValidity() && stepIn("panel", () => ({ top: target.valueAsNumber }));
  $("reason").oninput = ({ target }) => stepIn("panel", () => ({ reason: target.value }), "reason");
  $("order").value = view.order;
  $("order").onchange = ({ target }) => {
    setView({ order: target.value });
    showList();
  };
  $("views").onclick = ({ target }) => {
    if (target.matches("button")) setView({ tab: target.textContent });
    showTab();
  };
  $("search").oninput = showList;
  $("use").onclick = useTables;
  fill($("starts"), examples());
  fill($("downloads"), [
    ["tables", "Fitted tables", "To open on the first page, or for --tables"],
    ["report", "Report of the fit", "One HTML file that prints well"],
    ["study", "Report of the study", "The verdict without each expert, and without those left out"],
    ["feedback", "Feedback and next forms", "A ZIP with a page and a workbook for each expert"],
    ["short", "Short questionnaire", "Only the questions that matter for the chosen project"],
    ["questionnaire", "Blank questionnaire", "A workbook with the model's questions"],
  ].map(([what, title, note]) => menuItem(title, note, () => fetchFile(what))));
  wireBar(async (chosen) => {
    const files = await uploads(chosen);
    if (files) addFiles(work, files);
  });
}

start();
