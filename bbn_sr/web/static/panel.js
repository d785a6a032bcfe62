// The project's panel of experts: its files, and who is counted. Each change is one step of the project.

import { expertSign } from "./curves.js";
import { $, complain, fill, h, notify, plural } from "./dom.js";
import { shelved } from "./files.js";
import { projectId, state, stepIn } from "./project.js";
import { BLANK } from "./records.js";
import { ask } from "./server.js";
import { same } from "./steps.js";

export const METHOD = ["family", "expert_shape", "weights"];
const part = (panel, keys) => Object.fromEntries(keys.map((key) => [key, panel[key]]));

export const hasAnswers = (panel) => Boolean(panel.example) || panel.files.length > 0;
export const roundOf = (work, panel) => ({ work, ...part(panel, ["files", "example", "exclude", "reason", ...METHOD]) });

/**
 * Gives the panel the answers that `change` makes of its own, if they can be fitted. Otherwise nothing changes.
 * A setting that was made for other answers, and stands in the way, is put back and named. Says whether it was done.
 */
export async function changeAnswers(work, change, { force = false } = {}) {
  for (const id = projectId(); ;) {
    const before = state().panel, next = { ...before, ...change(before) }, said = [];
    const fit = (panel) => ask("fit", roundOf(work, { ...panel, exclude: [], reason: "" }));
    let answer = hasAnswers(next) ? await fit(next) : { experts: [] };
    if (answer.problems && !same(part(next, METHOD), part(BLANK.panel, METHOD))) {
      said.push(`These answers cannot be fitted with the earlier settings, so those are back at their defaults. ${answer.problems[0].message}`);
      answer = await fit(Object.assign(next, part(BLANK.panel, METHOD)));
    }
    if (id !== projectId()) return false;
    if (answer.problems && !force) {
      const hint = hasAnswers(before) && next.files.length > 1 && { message: "Files are added to those that are open. For another panel, remove those first." };
      complain([{ message: "Nothing was opened." }, ...answer.problems, hint].filter(Boolean));
      return false;
    }
    if (!same(before, state().panel)) continue;
    const exclude = next.exclude.filter((name) => answer.problems || answer.experts.some((expert) => expert.name === name));
    stepIn("panel", () => ({ ...next, exclude, reason: exclude.length ? next.reason : "" }));
    notify(said, said.length > 0);
    return true;
  }
}

/** A file replaces an open one of its name. Files replace an example. */
export async function addFiles(work, uploaded) {
  const files = await shelved(uploaded), isNew = (file) => files.some(({ name }) => name === file.name);
  return changeAnswers(work, (panel) =>
    ({ example: null, files: [...panel.files.filter((file) => !isNew(file)), ...files], exclude: panel.example ? [] : panel.exclude }));
}

export function showSource(work, panel) {
  const remove = (words, label, change) =>
    h("button", { class: "link", "aria-label": label, onclick: () => changeAnswers(work, change, { force: true }) }, words);
  const line = (name, change) => h("li", null, h("span", null, name), remove("Remove", `Remove ${name}`, change));
  fill($("source"), !hasAnswers(panel) ? "No answers are open." : h("ul", null,
    panel.example && line(panel.example, () => ({ example: null })),
    panel.files.map(({ name }) => line(name, ({ files }) => ({ files: files.filter((file) => file.name !== name) }))),
    panel.files.length > 1 && h("li", null, h("span"), remove("Remove all", null, () => ({ files: [] })))));
}

export function showExperts(experts, panel, isFitted) {
  const focused = document.activeElement.closest(".expert") && document.activeElement.value;
  const furthest = Math.max(...experts.map(({ distance }) => distance ?? 0)) || 1;
  const toggle = ({ target }) => stepIn("panel", ({ exclude }) =>
    ({ exclude: target.checked ? exclude.filter((name) => name !== target.value) : [...exclude, target.value] }));
  fill($("experts"), experts.length > 0 && h("div", { class: "card" },
    h("div", { class: "expert titles" }, ["Counted", "Distance", "Weight"].map((title) => h("small", null, title))),
    experts.map(({ name, distance, text, weight, answers }, index) => {
      const out = panel.exclude.includes(name);
      return h("label", { class: out ? "expert out" : "expert", title: plural(answers, "answer") },
        h("input", { type: "checkbox", value: name, checked: !out, "aria-label": name, onchange: toggle }),
        h("span", null, expertSign(index), name),
        h("div", { class: "gain" }, text, distance != null && h("i", { style: { width: `${(100 * distance) / furthest}%` } })),
        h("small", null, out ? "out" : isFitted && weight));
    }),
    h("p", { class: "note" }, "Untick an expert to leave them out. Distance is from the whole panel's average, in its standard deviations. Standing apart is not being wrong.")));
  [...$("experts").querySelectorAll("input")].find((box) => box.value === focused)?.focus();
  $("why").hidden = !panel.exclude.length;
  if ($("reason").value !== panel.reason) $("reason").value = panel.reason;
}
