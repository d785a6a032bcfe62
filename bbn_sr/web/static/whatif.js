// Values that are only tried. `work.tried` has, for each, what the evidence had before the first try.

import { $, fill, h, own, plural } from "./dom.js";
import { step, stepIn } from "./project.js";
import { same } from "./steps.js";

/** The mapping with these entries. An entry of "" takes its item out. */
export const merged = (mapping, entries) =>
  Object.fromEntries([...new Map([...Object.entries(mapping), ...entries])].filter(([, value]) => value !== ""));

/** A tried value keeps its mark through any edit, unless that puts the evidence's own value back. */
export function withValues(work, entries) {
  const values = merged(work.values, entries);
  return { values, tried: Object.fromEntries(Object.entries(work.tried).filter(([id, before]) => !same(own(values, id) ?? "", before))) };
}

/** The second click of a double click lands on whatever has moved under the pointer. */
export const onSingleClick = (action) => (event) => event.detail < 2 && action();

export function tryOut(values) {
  step(({ work, baseline, ...rest }) => {
    const before = Object.fromEntries(Object.keys(values).map((id) => [id, own(work.values, id) ?? ""]));
    const marked = { ...work, tried: { ...before, ...work.tried } };
    return { ...rest, baseline: baseline ?? work, work: { ...work, ...withValues(marked, Object.entries(values)) } };
  });
  $("tried").focus();
  addEventListener("mousedown", (event) => event.detail > 1 && event.preventDefault(), { once: true }); // or the focus would go
}

export function showTried(work) {
  const count = Object.keys(work.tried).length;
  const button = (words, change) => h("button", { onclick: onSingleClick(() => stepIn("work", change)) }, words);
  $("tried").hidden = !count;
  fill($("tried"), h("p", null, h("b", null, "What-if. "), `${plural(count, "value")} tried, and marked so in every download.`),
    button("Accept as evidence", () => ({ tried: {} })),
    button("Take back", (now) => withValues(now, Object.entries(now.tried))));
}
