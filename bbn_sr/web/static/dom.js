// Building the page. Text only ever becomes text nodes and attribute values, so a user's text stays text.

export const $ = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false && child !== "");

export const h = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const s = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const fill = (element, ...children) => element.replaceChildren(...present(children));

/** A node may be called "constructor". */
export const own = (object, key) => (object && Object.hasOwn(object, key) ? object[key] : undefined);

export const plural = (count, word) => `${count.toLocaleString("en")} ${word}${count === 1 ? "" : "s"}`;

/** A line must not break inside 9.2e-4. */
export const prose = (text) => text.split(/(\d[\d.]*e-\d+)/).map((part, at) => (at % 2 ? h("span", { class: "whole" }, part) : part));

export function table({ title, columns, numeric, rows, note }) {
  const cells = (tag, row) => row.map((cell, at) => h(tag, { class: numeric[at] && "number" }, cell));
  const body = rows.map((row) => h("tr", null, cells("td", row)));
  return h("div", { class: "table" },
    title && h("h3", null, title),
    h("table", null, h("thead", null, h("tr", null, cells("th", columns))), h("tbody", null, body)),
    note && h("p", { class: "note" }, note));
}

export function warningList(warnings) {
  return warnings.length > 0 && h("ul", { class: "warnings" }, warnings.map((text) => h("li", null, prose(text))));
}

let noticeTimer;

/** A message at the foot of the page. An error stays until it is closed, and so does one with an `action` of its own. */
export function notify(lines, isError = false, action = null) {
  const box = $("notice");
  const close = () => {
    action?.onclick();
    notify([]);
  };
  clearTimeout(noticeTimer);
  box.className = isError ? "error" : "";
  box.hidden = lines.length === 0;
  fill(box, h("div", null, lines.map((line) => h("p", null, line))), h("button", { class: "quiet", onclick: close }, action?.button ?? "Close"));
  if (!isError && !action) noticeTimer = setTimeout(() => (box.hidden = true), 6000);
}

export const retryButton = (onclick) => h("p", { class: "buttons" }, h("button", { onclick }, "Try again"));

export const complain = (problems) => notify(problems.map((problem) => problem.message), true);

export const menuItem = (title, note, onclick) =>
  h("button", { onclick }, h("b", null, title), note && h("small", null, note));

/** Menus close on a choice, a click elsewhere, or Escape. Files come from the button or from a drop. */
export function wireBar(onFiles) {
  const menus = [...document.querySelectorAll("details.menu")];
  document.addEventListener("click", ({ target }) => {
    for (const menu of menus) if (!menu.contains(target) || target.closest("button")) menu.open = false;
  });
  document.addEventListener("keydown", ({ key }) => {
    for (const menu of menus.filter((item) => key === "Escape" && item.open)) {
      menu.open = false;
      menu.firstElementChild.focus();
    }
  });
  $("open").addEventListener("click", () => $("files").click());
  $("files").addEventListener("change", ({ target }) => {
    const files = [...target.files];
    target.value = ""; // or the same file, edited, could not be opened again
    if (files.length) onFiles(files);
  });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    onFiles([...event.dataTransfer.files]);
  });
}
