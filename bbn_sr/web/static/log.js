// The anomaly log: which column says where a defect was found, each word's phase, and the rows to leave out.
// `work.log` is the key `anomalies` of an evidence file.

import { h, own, plural, retryButton, table, warningList } from "./dom.js";
import { stepIn } from "./project.js";
import { card, fileButton, grid, line, list, live, section, tick, withKey } from "./section.js";
import { follower } from "./server.js";

const LEAVE_OUT = "leave_out", UNFIXED = "unfixed";
const edit = (change) => stepIn("work", ({ log }) => ({ log: change(log) }));
const listed = (log, key, under) => own(log[key], under) ?? [];
const shownAs = (word) => word || "(blank)";

/** A list that loses its last word goes too: an empty list under a phase would say that its count is 0. */
function withWord(log, key, under, word, isListed) {
  const before = listed(log, key, under);
  if (before.includes(word) === isListed) return log;
  const words = isListed ? [...before, word] : before.filter((other) => other !== word);
  return withKey(log, key, withKey(log[key], under, words.length ? words : undefined));
}

const phaseOf = (log, word) => (listed(log, LEAVE_OUT, log.found_in).includes(word) ? LEAVE_OUT
  : Object.keys(log.phases ?? {}).find((phase) => log.phases[phase].includes(word)));

/** A word that is left out keeps its phase, so that the result with every row can be given too. */
function withPhase(log, word, choice) {
  const phases = choice === LEAVE_OUT ? [] : [...Object.keys(log.phases ?? {}), choice].filter(Boolean);
  const mapped = phases.reduce((now, phase) => withWord(now, "phases", phase, word, phase === choice), log);
  return withWord(mapped, LEAVE_OUT, log.found_in, word, choice === LEAVE_OUT);
}

/** The guesses fill only what is still open. */
function withGuesses(log, survey) {
  let next = log.found_in || !survey.found_in ? log : { ...log, found_in: survey.found_in };
  if (!next.introduced_in && survey.introduced_in) next = { ...next, introduced_in: survey.introduced_in };
  for (const column of survey.columns.filter(({ name, is_category: isOffered }) => isOffered || name === next.found_in)) {
    for (const [word, guess] of Object.entries(column.guesses)) {
      if (column.name === next.found_in) next = phaseOf(next, word) || guess === UNFIXED ? next : withPhase(next, word, guess);
      else if ([LEAVE_OUT, UNFIXED].includes(guess)) next = withWord(next, guess, column.name, word, true);
    }
  }
  return next;
}

export function logSection(form) {
  let survey = null, surveyed = null;
  const titles = new Map([...form.phases, [LEAVE_OUT, "Leave out"], [UNFIXED, "Unfixed"]]);
  const surveys = follower("log", (answer) => {
    survey = answer;
    made.update();
  });
  const columnOf = (name) => survey.columns.find((column) => column.name === name) ?? { name, words: [], guesses: {} };
  const filtered = (log) => [LEAVE_OUT, UNFIXED].flatMap((key) => Object.keys(log[key] ?? {}));

  /** The log's own words, and then any that the map lists and the log lacks. */
  function wordsOf(column, lists) {
    const words = new Map(column.words);
    for (const word of lists.flat()) if (!words.has(word)) words.set(word, null);
    return [...words];
  }
  const cells = (column, word, rows) => [h("td", null, shownAs(word)), h("td", { class: "number" }, rows?.toLocaleString("en") ?? "")];
  const guessCell = (column, word) => h("td", { class: "note" }, titles.get(own(column.guesses, word)) ?? "");

  function phaseCard(log, follow) {
    const column = columnOf(log.found_in), choices = [["", "Choose…"], ...form.phases, [LEAVE_OUT, titles.get(LEAVE_OUT)]];
    const rows = wordsOf(column, [...Object.values(log.phases ?? {}), listed(log, LEAVE_OUT, column.name)]).map(([word, count]) =>
      h("tr", null, cells(column, word, count), h("td", null, list(`Phase of ${shownAs(word)}`, choices, follow,
        (work) => phaseOf(work.log, word), (choice) => edit((now) => withPhase(now, word, choice)))), guessCell(column, word)));
    const none = form.phases.map(([phase, title]) => {
      const label = h("label", null, tick(`No defects in ${title}`, follow, (work) => own(work.log.phases, phase)?.length === 0,
        (isNone) => edit((now) => withKey(now, "phases", withKey(now.phases, phase, isNone ? [] : undefined)))), ` ${title}`);
      follow((work) => (label.hidden = listed(work.log, "phases", phase).length > 0));
      return label;
    });
    return card(`Where found: ${column.name}`, grid(["Word", "Rows", "Phase", "Guess"], rows),
      h("p", { class: "hint" }, "A phase without a word is unknown, and never 0. Tick one only if it is finished, was logged, and found nothing:"),
      h("p", { class: "ticks" }, none));
  }

  function filterCard(log, column, follow) {
    const box = (key, word) => h("td", null, tick(`${titles.get(key)}: ${column.name} ${shownAs(word)}`, follow,
      (work) => listed(work.log, key, column.name).includes(word), (is) => edit((now) => withWord(now, key, column.name, word, is))));
    const offered = column.is_category ? column : { words: [] };
    const rows = wordsOf(offered, [LEAVE_OUT, UNFIXED].map((key) => listed(log, key, column.name))).map(([word, count]) =>
      h("tr", null, cells(column, word, count), box(LEAVE_OUT, word), box(UNFIXED, word), guessCell(column, word)));
    return card(column.name, grid(["Word", "Rows", "Leave out", "Unfixed", "Guess"], rows));
  }

  function build({ log }, follow) {
    if (!log.file) {
      return card("", h("p", null, "Drop a tracker's export on the page, as CSV or XLSX. Its rows are counted in place of the defects found."),
        h("p", null, fileButton("Open a log…", "log")));
    }
    const remove = () => stepIn("work", ({ files }) => ({ log: {}, files: files.filter(({ name }) => name !== log.file) }));
    const head = h("p", { class: "buttons" }, fileButton("Open a newer export…", "log"), h("button", { onclick: remove }, "Remove the log"));
    if (!survey) return card(log.file, h("p", { class: "waiting" }, "Reading it…"), head);
    if (survey.problems) {
      return card(log.file, warningList(survey.problems.map(({ message }) => message)), head, retryButton(() => surveys.ask(surveyed.work)));
    }
    const choose = (title, key, names, blank) => line(title, list(title, [["", blank], ...[...new Set([...names, log[key]])].filter(Boolean).map((name) => [name, name])],
      follow, (work) => work.log[key], (name) => edit((now) => withKey(key === "found_in" ? withKey(now, "phases") : now, key, name || undefined))));
    const names = survey.columns.map(({ name }) => name);
    const isOffered = ({ name, is_category: is }) => is && ![log.found_in ?? survey.found_in, log.introduced_in ?? survey.introduced_in].includes(name);
    const filters = new Set([...survey.columns.filter(isOffered).map(({ name }) => name), ...filtered(log).filter((name) => name !== log.found_in || own(log[UNFIXED], name))]);
    return [
      card(`${log.file}: ${plural(survey.rows, "row")}`,
        survey.sheets.length > 1 && choose("Sheet", "sheet", survey.sheets, `Not chosen (guess: ${survey.sheet})`),
        choose("Column that says where a defect was found", "found_in", names, survey.found_in ? `Choose… (guess: ${survey.found_in})` : "Choose…"),
        choose("Column that says where it was made", "introduced_in", names, "None"),
        h("p", { class: "hint" }, "A guess counts for nothing until you choose it. Check where unit tests go: the model has them in implementation."),
        h("p", { class: "buttons" }, h("button", { onclick: () => edit((now) => withGuesses(now, survey)) }, "Take the guesses"), [...head.childNodes]),
        live("div", null, follow, (_, result) => result?.records?.log.map(table))),
      log.found_in && phaseCard(log, follow),
      [...filters].map((name) => filterCard(log, columnOf(name), follow)),
    ];
  }

  function shape(work) {
    const { log } = work, key = JSON.stringify([work.files.find(({ name }) => name === log.file), log.sheet]);
    if (log.file && key !== surveyed?.key) {
      [survey, surveyed] = [null, { key, work }];
      surveys.ask(work);
    }
    const known = new Set(survey?.columns?.flatMap(({ words }) => words.map(([word]) => word)));
    const others = ["phases", LEAVE_OUT, UNFIXED].flatMap((part) => Object.values(log[part] ?? {})).flat().filter((word) => !known.has(word));
    const byIds = filtered(log).filter((name) => survey?.columns && !columnOf(name).is_category).map((name) => [own(log[LEAVE_OUT], name), own(log[UNFIXED], name)]);
    return [key, survey && !survey.problems, log.found_in, log.introduced_in, others, byIds];
  }

  const made = section({ item: "anomalies", title: "Anomaly log", shape, build, summary: ({ log }) => log.file ?? "" });
  return made;
}
