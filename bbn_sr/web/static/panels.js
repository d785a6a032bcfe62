// The right-hand side of the assessment page: headline numbers, and what each tab shows.

import { defectsChart, flowChart, pfdChart, shareBar, stateClass } from "./charts.js";
import { h, own, prose, table, warningList } from "./dom.js";
import { partName } from "./earlier.js";
import { written } from "./fields.js";
import { stepBetween } from "./steps.js";
import { onSingleClick } from "./whatif.js";

/** How a number differs from an earlier one. `error` is the standard error of the difference. */
export function change(now, before, { percent = false, error = 0 } = {}) {
  if (now == null || before == null) return "";
  // Two exact results that are equal can still differ in their last digits.
  if (Math.abs(now - before) <= 1e-7 * Math.abs(before)) return "no change";
  if (Math.abs(now - before) < 2 * error) return "within MC error";
  const arrow = now > before ? "▲" : "▼", digits = (value) => value.toLocaleString("en", { maximumSignificantDigits: 2 });
  if (percent) return `${arrow} ${digits(100 * Math.abs(now - before))} points`;
  if (!now || !before) return arrow;
  const ratio = Math.max(now / before, before / now);
  return ratio >= 2 ? `${arrow} ${digits(ratio)} times` : `${arrow} ${digits(100 * Math.abs(now / before - 1))}%`;
}

export function headlines(result, baseline, was = "baseline") {
  return result.headlines.map((item) => {
    const before = baseline?.headlines.find(({ title }) => title === item.title);
    // A confidence in another goal is another quantity.
    const comparable = before?.basis === item.basis;
    const error = before && Math.hypot(item.error ?? 0, before.error ?? 0);
    return h("div", null,
      h("dt", null, item.title),
      h("dd", { class: "figures" },
        h("span", { class: "value" }, item.text),
        before && h("span", { class: "change" },
          h("b", null, comparable ? change(item.value, before.value, { percent: item.percent, error }) : "another goal"),
          h("span", null, `${was} ${before.text}`))),
      h("dd", null, prose(item.note)));
  });
}

const conclusion = (sentences) => h("div", { class: "conclusion" }, sentences.map((text) => h("p", null, prose(text))));
const fullTitle = (form, field) => [...field.groups.map((group) => form.groups[group]), field.title].join(" / ");

function posteriors(title, form, fields, result, baseline) {
  const rows = fields.filter((field) => own(result.nodes, field.id)).map((field) => {
    const node = result.nodes[field.id], before = own(baseline?.nodes, field.id);
    const was = node.shares
      ? before?.shares?.length === node.shares.length && `${before.texts}` !== `${node.texts}` && shareBar(field.states, before)
      : before?.text && before.text.mean !== node.text.mean && h("small", null, `baseline ${before.text.mean}`);
    return h("div", null,
      h("span", null, fullTitle(form, field).replace(/ \/ Quality$/, "")),
      node.shares ? shareBar(field.states, node) : h("b", null, prose(`${node.text.mean} (90%: ${node.text.p05} to ${node.text.p95})`)),
      was && h("div", { class: "earlier" }, was),
      form.kind === "query" && node.shares && h("small", null, field.states.map((state, at) =>
        [h("span", { class: "whole" }, h("i", { class: `key ${stateClass(field.states, at)}` }), `${state} ${node.texts[at]}`), " "])));
  });
  return rows.length > 0 && h("div", { class: "posteriors" }, h("h3", null, title), rows,
    baseline && h("p", { class: "note" }, "A thin bar is the baseline's, where it differs."));
}

export function overview(form, result, baseline) {
  if (form.kind === "query") return posteriors("Posteriors", form, form.fields, result, baseline);
  if (!result.pfd) return conclusion(result.conclusion.slice(0, 1));
  const qualities = posteriors("Qualities", form, form.fields.filter((field) => field.role === "quality"), result, baseline);
  const before = baseline?.pfd ? baseline : null;
  return [result.plans.length > 1 && h("p", { class: "note" }, prose(result.plans[1])), pfdChart(result, before), flowChart(result, before), defectsChart(result, before), qualities];
}

export const inWords = (described) => [conclusion(described.conclusion), described.tables.map(table)];

/** The first table has a row for each case, and `bars` the length of each one's bar: over 1 where it is cut short. */
export function stress({ conclusion: sentences, tables: [cases, ...others], bars, legend }) {
  const shown = table(cases), rows = shown.querySelectorAll("tbody tr");
  shown.classList.add("cases");
  rows.forEach((row, at) => row.firstChild.append(
    h("i", { class: bars[at] > 1 ? "severity beyond" : "severity", style: { width: `${100 * Math.min(bars[at], 1)}%` } })));
  shown.querySelector("table").before(h("p", { class: "note" }, legend));
  return [conclusion(sentences), shown, others.map(table)];
}

export const images = ({ figures }) => figures.map(({ title, caption, source }) =>
  h("figure", null, h("h3", null, title), h("img", { src: source, alt: title }), h("p", { class: "note" }, caption)));

/** `onTry` gets the values that a piece of advice would set; `onShow`, a node to go to. */
export function advice(answer, result, onTry, onShow) {
  const most = Math.max(...answer.lists.flatMap(({ items }) => items.map(({ size }) => size)));
  const list = ({ title, note, items }) => {
    return h("div", { class: "advice" }, h("h3", null, title), h("p", { class: "note" }, note),
      items.map((item) => h("div", { class: "item" },
        h("div", null, h("b", null, item.title), h("small", null, prose(item.detail ?? ""))),
        h("div", { class: "gain" }, h("span", null, item.text), h("i", { style: { width: `${(100 * item.size) / (most || 1)}%` } })),
        item.values
          ? h("button", { title: "Make this change, and compare it with the baseline", onclick: onSingleClick(() => onTry(item.values)) }, "Try")
          : h("button", { onclick: () => onShow(item.node) }, "Rate"))));
  };
  return [
    conclusion([answer.lists.length ? answer.note : "No change to a rating or a quality would improve the result."]),
    answer.lists.map(list),
    warningList(answer.warnings.filter((text) => !result.warnings.includes(text))),
    h("p", { class: "note" }, answer.basis),
  ];
}

export function differences(form, work, pinned, { onRestore, onUnpin }) {
  const titles = new Map(form.fields.map((field) => [field.id, fullTitle(form, field)]));
  const otherTitles = new Map([...form.options, ...form.record, ...form.of_tests, ...form.cards.flatMap(({ fields }) => fields), ...form.assumptions].map(({ id, title }) => [id, title]));
  const tried = Object.keys(pinned.tried).map((id) => titles.get(id) ?? id);
  const rows = [];
  const add = (title, before, now) => before !== now && rows.push([title, before || "–", now || "–"]);
  add("Model", pinned.model, work.model);
  add("Tables laid over it", pinned.tables.join(", "), work.tables.join(", "));
  for (const file of work.files) {
    const before = pinned.files.find(({ name }) => name === file.name);
    if (before && before.sha256 !== file.sha256) add(file.name, "earlier version", "later version");
  }
  for (const part of ["about", "options", "values"]) {
    for (const id of new Set([...Object.keys(pinned[part]), ...Object.keys(work[part])])) {
      add((part === "values" ? titles : otherTitles).get(id) ?? id, written(own(pinned[part], id)), written(own(work[part], id)));
    }
  }
  for (const [part, title] of [["log", "Anomaly log"], ["assessors", "Assessor"]]) {
    for (const { path, before, after } of stepBetween(pinned[part], work[part])) {
      add([title, ...path.map((key) => titles.get(key) ?? key.replaceAll("_", " "))].join(" / "), written(before), written(after));
    }
  }
  const parts = ({ earlier }) => earlier.map((part) => [partName(part), part.credit && `credit ${part.credit}`, part.reason].filter(Boolean).join(", ")).join("; ");
  add("Earlier software", parts(pinned), parts(work));
  add("Values only tried", `${tried.length || ""}`, `${Object.keys(work.tried).length || ""}`);
  return [
    tried.length > 0 && warningList([`The baseline is a what-if. Tried in it, and not accepted as evidence: ${tried.join("; ")}.`]),
    rows.length
      ? table({ title: "Changes since the baseline", columns: ["Item", "Baseline", "Now"], numeric: [], rows })
      : h("p", null, "Nothing has changed since the baseline was pinned."),
    h("p", { class: "buttons" },
      h("button", { onclick: onRestore, disabled: !rows.length }, "Go back to the baseline"),
      h("button", { onclick: onUnpin }, "Unpin")),
    h("p", { class: "note" }, "Going back keeps your notes as they are now."),
  ];
}
