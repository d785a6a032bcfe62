// A section of the form that is more than a list of fields: the log, the assessors, the earlier software.

import { fill, h } from "./dom.js";
import { open } from "./opening.js";
import { uploads } from "./server.js";

/**
 * `build(work, follow)` makes its contents. Each control gives `follow` a function of (work, result) that brings it up
 * to date, so the contents are built again only when `shape(work)` changes, and the focus stays where it is.
 * Errors whose item starts with `item` are shown here. `summary(work)` is its line in the list of sections.
 */
export function section({ item, title, shape, build, summary }) {
  const body = h("div"), error = h("p", { class: "error", hidden: true });
  const element = h("div", { class: "records", "data-item": item }, error, body);
  let work, result = null, built = null, followers = [];
  const focus = () => body.querySelector("select, input:not([hidden]), button")?.focus();

  function update() {
    const now = JSON.stringify(shape(work));
    if (now !== built) {
      const hadFocus = body.contains(document.activeElement), label = document.activeElement.ariaLabel;
      [built, followers] = [now, []];
      fill(body, build(work, (follower) => followers.push(follower)));
      const again = label && [...body.querySelectorAll("[aria-label]")].find((control) => control.ariaLabel === label);
      if (hadFocus) again ? again.focus() : focus();
    }
    for (const follower of followers) follower(work, result);
  }

  return {
    field: { id: item, title }, element, focus, summary, update,
    showWork(now) {
      work = now;
      update();
    },
    showResult(found) {
      result = found;
      if (work) update();
    },
    fault(messages) {
      error.hidden = !messages.length;
      error.textContent = messages.join(" ");
    },
  };
}

/** A button that opens files `as` a log, an assessor's ratings or earlier software. */
export function fileButton(words, as) {
  async function onchange() {
    const chosen = [...input.files];
    input.value = ""; // or the same file, edited, could not be opened again
    const files = chosen.length && await uploads(chosen);
    if (files) open({ files, role: as });
  }
  const input = h("input", { type: "file", hidden: true, multiple: as !== "log", id: `${as}-files`, onchange });
  return [h("button", { onclick: () => input.click() }, words), input];
}

/** A list whose `choices` are each a value and its words. `read(work)` gives the value to show. */
export function list(label, choices, follow, read, onChoice) {
  const select = h("select", { "aria-label": label, onchange: () => onChoice(select.value) },
    choices.map(([value, words]) => h("option", { value }, words)));
  follow((work) => (select.value = read(work) ?? ""));
  return select;
}

export function tick(label, follow, read, onTick) {
  const box = h("input", { type: "checkbox", "aria-label": label, onchange: () => onTick(box.checked) });
  follow((work) => (box.checked = read(work)));
  return box;
}

/** An element whose contents `make(work, result)` gives, at every change. */
export function live(tag, attributes, follow, make) {
  const element = h(tag, attributes);
  follow((work, result) => fill(element, make(work, result)));
  return element;
}

export const card = (title, ...children) => h("div", { class: "card" }, title && h("header", null, h("h3", null, title)), children);
export const line = (title, control) => h("div", { class: "row" }, h("span", { class: "title" }, title), h("div", { class: "control" }, control));
export const grid = (titles, rows) => h("div", { class: "table" },
  h("table", null, h("thead", null, h("tr", null, titles.map((title) => h("th", null, title)))), h("tbody", null, rows)));

/** The mapping with `key` set, or without it where the value is undefined. */
export const withKey = (mapping, key, value) =>
  Object.fromEntries([...new Map(Object.entries(mapping ?? {})).set(key, value)].filter(([, item]) => item !== undefined));
