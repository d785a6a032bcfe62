// The second page. The answers belong to the model of the chosen project: the first page's, or an example.

import { defectsChart, pfdChart } from "./charts.js";
import { expertSign, questionChart } from "./curves.js";
import { $, complain, fill, h, menuItem, plural, table, warningList, wireBar } from "./dom.js";
import { headlines } from "./panels.js";
import { ask, download, follower, uploads } from "./server.js";
import { keepFiles, restore, save } from "./store.js";

const METHOD = ["family", "expert_shape", "weights"];
const MOST_LISTED = 150;
const MINE = "mine";
const ORDERS = {
  model: () => 0,
  percentiles: (question) => Number(question.percentiles),
  share: (question) => shares.get(question.id) ?? -1,
  spread: (question) => question.spread,
  change: (question) => Math.abs(question.change ?? 0),
};
let state = {
  files: [], example: null, exclude: [], family: "best", expert_shape: "normal", weights: "equal",
  question: "", project: null, chosen: false, order: "percentiles", top: 10,
};
let library, assessment, work, fitted, experts = [], shares = new Map();

const hasAnswers = () => state.example || state.files.length > 0;
const round = () => ({ work, ...Object.fromEntries(["files", "example", "exclude", "question", ...METHOD].map((key) => [key, state[key]])) });
const messages = (problems) => h("ul", null, problems.slice(0, 100).map(({ message }) => h("li", null, message)));

// A long id is broken between its parts, and not inside one.
const breakable = (id) => id.split(/(?<=[./])/).map((part) => [part, h("wbr")]);
const fetchFile = (what) => download("fit-download", { round: round(), what, top: state.top });

function update(changes) {
  state = { ...state, ...changes };
  save("experts", state);
}

function refit(changes = {}) {
  update(changes);
  for (const stream of [fits, questions, effects]) stream.forget();
  const names = state.example ?? state.files.map(({ name }) => name).join(", ");
  $("source").textContent = names || "No answers are open.";
  for (const id of ["fits", "results"]) $(id).setAttribute("aria-busy", String(Boolean(hasAnswers())));
  if (hasAnswers()) return fits.ask(round());
  fill($("faults"), h("div", { class: "start" },
    h("h3", null, "Open the experts' answers"),
    h("p", null, "One file, or one for each expert: a workbook, CSV, YAML, or an Excalibur study. A blank questionnaire is under Download."),
    h("h3", null, "Or look at an example"), h("div", { class: "examples" }, examples())));
}

function openAnswers(source) {
  experts = [];
  fill($("experts"));
  refit({ ...source, exclude: [], question: "" });
}

const fits = follower("fit", (answer) => {
  fitted = answer.problems ? null : answer;
  $("fitted").hidden = !fitted;
  fill($("faults"), !fitted && h("div", { class: "stopped" }, h("h3", null, "The answers cannot be fitted"), messages(answer.problems),
    h("p", { class: "note" }, "They are read against the model of the project that is chosen on the right."),
    state.exclude.length > 0 && h("button", { onclick: () => refit({ exclude: [] }) }, "Take everyone back in")));
  fill($("caution"), fitted?.notice && warningList([fitted.notice]));
  showWarnings([]);
  if (!fitted) {
    $("outcome").hidden = true;
    fill($("problems"));
    for (const id of ["fits", "results"]) $(id).setAttribute("aria-busy", "false");
    return showExperts();
  }
  experts = fitted.experts;
  showExperts();
  choose(fitted.questions.some(({ id }) => id === state.question) ? state.question : sorted()[0].id);
  showList();
  effects.ask(round());
});

const questions = follower("question", (answer) => {
  $("fits").setAttribute("aria-busy", "false");
  if (answer.problems) return fill($("question"), messages(answer.problems));
  fill($("question"),
    h("h3", null, answer.wording || answer.id),
    h("p", { class: "note" }, answer.wording && answer.id),
    questionChart(answer, experts.map(({ name }) => name), state.exclude),
    h("p", null, answer.fit),
    answer.tables.map((each) =>
      h("details", { open: $("question").querySelector("details")?.open }, h("summary", null, each.title), table({ ...each, title: "" }))));
});

const effects = follower("effect", ({ problems, now, before }) => {
  $("results").setAttribute("aria-busy", "false");
  $("outcome").hidden = Boolean(problems);
  fill($("problems"), problems && h("div", { class: "stopped" }, h("h3", null, "There is no result for this project"), messages(problems)));
  $("basis").textContent = state.exclude.length ? `With the tables fitted without ${state.exclude.join(", ")}` : "With the tables fitted to everyone";
  if (problems) return;
  const names = ["Left in", "Everyone"];
  fill($("headlines"), headlines(now, before, "everyone"));
  fill($("panel"), now.pfd ? [pfdChart(now, before, names), defectsChart(now, before, names)] : now.tables.slice(0, 2).map(table));
  showWarnings(now.warnings);
});

const rankings = follower("ranking", (answer) => {
  $("matter").setAttribute("aria-busy", "false");
  shares = new Map(answer.questions?.map(({ id, share }) => [id, share]));
  if (fitted && state.order === "share") showList();
  if (answer.problems) return fill($("ranking"), messages(answer.problems));
  const { questions: ranked, covered, warnings } = answer;
  fill($("ranking"),
    h("p", { class: "note" }, `For ${answer.for}, the short form has ${plural(ranked.length, "question")}, with ${covered} of the variance of the expected residual defects. Keep the shares from the experts.`),
    h("p", { class: "buttons" }, h("button", { onclick: () => fetchFile("short") }, "Download the short form")),
    h("ol", null, ranked.slice(0, MOST_LISTED).map(({ id, text }) => h("li", null, h("span", null, breakable(id)), h("small", null, text)))),
    warnings.length > 0 && h("details", null, h("summary", null, plural(warnings.length, "warning")), warningList(warnings)));
}, { atOnce: 1, pause: 400 });

function rank() {
  $("matter").setAttribute("aria-busy", "true");
  rankings.ask({ work, top: state.top });
}

function showWarnings(more) {
  const all = new Set([...(fitted?.warnings ?? []), ...more]);
  fill($("warnings"), warningList([...all]));
}

function showExperts() {
  const focused = document.activeElement.closest(".expert") && document.activeElement.value;
  const furthest = Math.max(...experts.map(({ distance }) => distance ?? 0)) || 1;
  const toggle = ({ target }) =>
    refit({ exclude: target.checked ? state.exclude.filter((name) => name !== target.value) : [...state.exclude, target.value] });
  fill($("experts"), experts.length > 0 && h("div", { class: "card" },
    h("div", { class: "expert titles" }, ["Counted", "Distance", "Weight"].map((title) => h("small", null, title))),
    experts.map(({ name, distance, text, weight, answers }, index) => {
      const out = state.exclude.includes(name);
      return h("label", { class: out ? "expert out" : "expert", title: plural(answers, "answer") },
        h("input", { type: "checkbox", value: name, checked: !out, "aria-label": name, onchange: toggle }),
        h("span", null, expertSign(index), name),
        h("div", { class: "gain" }, text, distance != null && h("i", { style: { width: `${(100 * distance) / furthest}%` } })),
        h("small", null, out ? "out" : fitted && weight));
    }),
    h("p", { class: "note" }, "Untick an expert to leave them out. Distance is from the whole panel's average, in its standard deviations. Standing apart is not being wrong.")));
  [...$("experts").querySelectorAll("input")].find((box) => box.value === focused)?.focus();
}

function sorted() {
  const key = ORDERS[state.order];
  return [...fitted.questions].sort((one, other) => key(other) - key(one));
}

function choose(id) {
  update({ question: id });
  for (const row of $("questions").querySelectorAll("tbody tr")) row.setAttribute("aria-current", String(row.dataset.id === id));
  questions.ask(round());
}

function showList() {
  const words = $("search").value.toLowerCase().split(/\s+/);
  const found = sorted().filter(({ id }) => words.every((word) => id.toLowerCase().includes(word))), listed = found.slice(0, MOST_LISTED);
  const signed = (share) => share?.toLocaleString("en", { style: "percent", signDisplay: "exceptZero", minimumFractionDigits: 1, maximumFractionDigits: 1 });
  const count = state.exclude.length ? 5 : 4;
  fill($("questions"), table({
    columns: ["Question", "Family", "Mean", "SD", "Change"].slice(0, count),
    numeric: [false, false, true, true, true],
    rows: listed.map((item) => [item.id, item.family, item.mean, item.sd, signed(item.change)].slice(0, count)),
    note: `${listed.length} of ${plural(found.length, "question")}.${count > 4 ? " Change is that of the mean, against everyone's fit." : ""}`,
  }));
  $("questions").querySelectorAll("tbody tr").forEach((row, at) => {
    const { id } = listed[at];
    Object.assign(row, { tabIndex: id === state.question || at === 0 ? 0 : -1, onclick: () => choose(id) });
    row.dataset.id = id;
    fill(row.cells[0], breakable(id));
    row.setAttribute("aria-current", String(id === state.question));
    row.onkeydown = (event) => {
      const target = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling, Enter: row }[event.key];
      if (!target) return;
      event.preventDefault();
      target.focus();
      target.click();
    };
  });
}

async function chooseProject(project) {
  update({ project });
  const answer = project === MINE ? { work: assessment?.work ?? {} } : await ask("open", { work: {}, example: project });
  if (project !== state.project) return;
  if (answer.problems) complain(answer.problems);
  work = answer.work ?? {};
  refit();
  rank();
}

/** Lays the tables over the first page's model, as if they had been downloaded and opened there. */
async function useTables() {
  const made = await ask("fit-download", { round: round(), what: "tables" });
  if (made.problems) return complain(made.problems);
  const mine = await restore("assessment");
  const base = Object.keys(mine?.work.values ?? {}).length ? mine.work : work; // a blank form takes the example too
  const opened = await ask("open", { work: base, files: await uploads([new File([made.blob], made.name)]) });
  if (opened.problems) return complain(opened.problems);
  await keepFiles(opened.work.files);
  save("assessment", { ...mine, work: opened.work, pinned: mine?.pinned ?? base });
  location.assign("/");
}

const examples = () => library.answers.map(({ name, description }) => menuItem(name, description, () => openAnswers({ example: name, files: [] })));

async function start() {
  const [offered, kept, mine] = await Promise.all([ask("library", {}), restore("experts"), restore("assessment")]);
  library = offered.problems ? { answers: [], examples: [] } : offered;
  assessment = mine;
  state = { ...state, ...kept };
  const begun = Object.keys(mine?.work.values ?? {}).length > 0 || (mine && mine.work.model !== "sdlc");
  const known = [MINE, ...library.examples.map(({ name }) => name)];
  const project = state.chosen && known.includes(state.project) ? state.project : (!begun && known[1]) || MINE;
  fill($("project"), h("option", { value: MINE }, `Mine: ${mine?.work.about.project || "unnamed"}`),
    library.examples.map(({ name, title }) => h("option", { value: name }, `Example: ${title}`)));
  $("project").value = project;
  $("project").onchange = ({ target }) => {
    update({ chosen: true });
    chooseProject(target.value);
  };
  for (const id of [...METHOD, "order", "top"]) $(id).value = state[id];
  for (const id of METHOD) $(id).onchange = ({ target }) => refit({ [id]: target.value });
  $("order").onchange = ({ target }) => {
    update({ order: target.value });
    showList();
  };
  $("top").onchange = ({ target }) => {
    if (!target.reportValidity()) return;
    update({ top: target.valueAsNumber });
    rank();
  };
  $("search").oninput = showList;
  $("use").onclick = useTables;
  fill($("starts"), examples());
  fill($("downloads"), [
    ["tables", "Fitted tables", "To open on the first page, or for --tables"],
    ["report", "Report of the fit", "One HTML file that prints well"],
    ["feedback", "Feedback and next forms", "A ZIP with a page and a workbook for each expert"],
    ["short", "Short questionnaire", "Only the questions that matter for the chosen project"],
    ["questionnaire", "Blank questionnaire", "A workbook with the model's questions"],
  ].map(([what, title, note]) => menuItem(title, note, () => fetchFile(what))));
  wireBar(async (chosen) => {
    const files = await uploads(chosen);
    if (!files) return;
    await keepFiles(files);
    openAnswers({ files, example: null });
  });
  chooseProject(project);
}

start();
