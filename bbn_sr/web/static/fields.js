// One row of the form for each kind of field.
// A row calls `set(value)`, with "" for no value, and `show(value)` brings it up to date.

import { stateClass } from "./charts.js";
import { fill, h, own } from "./dom.js";

const MOST_BUTTONS = 6;
const SHAPES = {
  uniform: ["Between", { low: "least", high: "most" }],
  triangular: ["Most likely", { low: "least", mode: "likeliest", high: "most" }],
};
let made = 0;

/** A value as YAML writes it on one line. */
export function written(value) {
  if (Array.isArray(value)) return `[${value.map(written).join(", ")}]`;
  if (value && typeof value === "object") {
    return `{${Object.entries(value).map(([key, item]) => `${key}: ${written(item)}`).join(", ")}}`;
  }
  return value ?? "";
}

function textBox(attributes, onText) {
  return h("input", { type: "text", autocomplete: "off", spellcheck: "false", ...attributes, oninput: ({ target }) => onText(target.value) });
}

function setText(input, value) {
  if (input.value !== value) input.value = value; // setting the same text would move the caret
}

/** A state that opens a sentence, as in "Low if", is set off for the eye. */
const criteriaParts = (text) => text.split(/(?<=\. )(\w+)(?= if )/).map((part, at) => (at % 2 ? h("b", null, part) : part));

/** The parts that all rows have. `setNote` is absent for a field that takes no note. */
function frame(field, control, setNote, ...below) {
  const id = `field-${++made}`;
  const error = h("p", { class: "error", id: `${id}-error`, hidden: true });
  const was = h("span", { class: "was" }), printed = h("span", { class: "printed" }), outcome = h("p", { class: "outcome" });
  const note = h("textarea", {
    class: "remark", rows: 1, hidden: true, maxlength: 30000, "aria-label": `Note on ${field.title}`,
    placeholder: "Where this comes from. Notes change no result.",
    oninput: () => setNote(note.value),
    onblur: () => (note.hidden = !note.value),
  });
  const openNote = () => {
    note.hidden = false;
    note.focus();
  };
  const printedNote = h("p", { class: "printed remark" });
  const criteria = field.criteria && h("p", { class: "hint criteria", id: `${id}-criteria` }, criteriaParts(field.criteria.text));
  const element = h("div", { class: "row", "data-item": field.id },
    h("span", { class: "title", id, title: field.id }, field.title, field.unit && h("small", null, ` (${field.unit})`), was),
    h("div", { class: "control" }, control,
      h("button", { class: "icon", tabindex: field.takes === "state" ? -1 : 0, title: "Add a note (#)", disabled: !setNote, onclick: openNote }, "Note")),
    printed, below, field.hint && h("p", { class: "hint" }, field.hint), criteria, outcome, error, note, printedNote);
  const main = [control].flat().find((part) => part.matches("input, [role=radiogroup], select:not(.shape)"));
  main.setAttribute("aria-labelledby", id);
  main.setAttribute("aria-describedby", criteria ? `${error.id} ${criteria.id}` : error.id);
  return {
    field, element, openNote, outcome,
    focus: () => (element.querySelector("input:checked, input[type=text]:not([hidden])") ?? main).focus(),
    /** `before` is the baseline's value, or null. `untried` is the evidence's, where the value is a what-if. */
    mark(value, before, remark, untried) {
      const isTried = untried !== undefined, changed = isTried || (before !== null && written(before) !== written(value));
      element.classList.toggle("changed", changed);
      element.classList.toggle("blank", !written(value) && !remark);
      was.textContent = changed ? `${isTried ? "tried, " : ""}was ${written(untried ?? before) || "blank"}` : "";
      printed.textContent = written(value) || "–";
      setText(note, (printedNote.textContent = remark));
      note.hidden = !remark && document.activeElement !== note;
    },
    fault(messages) {
      error.hidden = !messages.length;
      error.textContent = messages.join(" ");
      main.setAttribute("aria-invalid", String(messages.length > 0));
    },
  };
}

export function textRow(field, set, setNote) {
  const input = textBox({ placeholder: field.example, class: field.wide ? "wide" : "figure" }, set);
  return { ...frame(field, input, setNote), show: (value) => setText(input, written(value)) };
}

/** One of a few `choices`, each a value with its words. A value from a file that is none of them is offered too. */
export function choiceRow(field, set, setNote) {
  const select = h("select", { class: "wide", onchange: () => set(select.value, false) });
  function show(value) {
    const choices = field.choices.some(([choice]) => choice === value) ? field.choices : [...field.choices, [value, value]];
    if (select.length !== choices.length || select.lastChild.value !== choices.at(-1)[0]) {
      fill(select, choices.map(([choice, words]) => h("option", { value: choice }, words)));
    }
    select.value = value;
  }
  return { ...frame(field, select, setNote), show };
}

/** A number that may be uncertain. Any family but the two offered is typed as in an evidence file. */
export function distributionRow(field, set, setNote) {
  const input = textBox({ class: "figure" }, set), parts = h("div", { class: "parts" });
  let shape = null, boxes = {}, shown = "";
  const numbers = {}; // all that were typed, by part, so that another kind loses none
  const choose = h("select", { class: "shape", "aria-label": `How well ${field.title} is known` },
    h("option", { value: "" }, "Exactly"),
    Object.entries(SHAPES).map(([name, [title]]) => h("option", { value: name }, `${title} (${name})`)),
    h("option", { value: "other" }, "Other distribution"));
  const fromBoxes = () => ({ [shape]: Object.fromEntries(Object.entries(boxes).map(([key, box]) => [key, box.value])) });
  const send = () => set(fromBoxes(), true);

  function reshape(name) {
    choose.value = shape = name;
    const words = SHAPES[name]?.[1] ?? {};
    boxes = Object.fromEntries(Object.keys(words).map((key) => [key, textBox({ class: "figure" }, send)]));
    fill(parts, Object.keys(words).map((key) => h("label", null, words[key], boxes[key])));
    input.hidden = name in SHAPES;
    input.className = name ? "wide" : "figure";
    input.placeholder = name ? "{lognormal: {mu: 4, sigma: 0.3}}" : field.example ?? "";
  }
  choose.addEventListener("change", () => {
    reshape(choose.value);
    for (const [key, box] of Object.entries(boxes)) box.value = numbers[key] ?? "";
    if (shape === "uniform") boxes.low.value ||= numbers.mode ?? "";
    if (shape in SHAPES) set(fromBoxes(), false);
    else if (shape) set(shown, false);
    else set(numbers.mode || numbers.low || numbers.high || "", false);
  });

  function show(value) {
    shown = written(value);
    const [family, ...others] = typeof value === "object" ? Object.keys(value) : [];
    const typed = shown.startsWith("{") || (shape === "other" && (!shown || [input, choose].includes(document.activeElement)));
    const name = family in SHAPES && !others.length ? family : typed ? "other" : "";
    if (name !== shape) reshape(name);
    setText(input, name in SHAPES ? "" : shown);
    for (const [key, box] of Object.entries(boxes)) setText(box, value[name][key] ?? "");
    if (name in SHAPES) Object.assign(numbers, value[name]);
    else if (!name) numbers.mode = shown;
  }
  return { ...frame(field, [choose, input], setNote, parts), show };
}

/** States as radio buttons, or a list where they are many; and likelihood weights for the unsure. */
export function stateRow(field, set, setNote) {
  const { states, meanings } = field, name = `states-${++made}`;
  const asList = states.length > MOST_BUTTONS || states.join("").length > 36;
  let current = "";
  const radios = asList ? [] : [...states, ""].map((state) =>
    h("input", { type: "radio", name, value: state, "aria-label": state || "Not known", onchange: () => set(state) }));
  const control = asList
    ? h("select", { onchange: () => set(control.value) }, ["", ...states].map((state) => h("option", { value: state }, state || "–")))
    : h("div", { class: "states", role: "radiogroup" }, radios.map((radio, at) =>
      h("label", { class: radio.value ? stateClass(states, at) : "none", title: radio.value ? meanings[at] : "Not known. Nothing is assumed." },
        radio, h("span", null, radio.value || "–"))));

  // The reader takes a state that is not named as one of weight 0.
  const send = () => set(Object.fromEntries(states.map((state, at) => [state, boxes[at].value]).filter(([, text]) => text.trim())), true);
  const boxes = states.map(() => textBox({ class: "weight", placeholder: "0" }, send));
  const weights = h("div", { class: "parts", hidden: true },
    h("span", { class: "note" }, "How well does each fit?"), states.map((state, at) => h("label", null, state, boxes[at])));
  function toggleWeights() {
    if (typeof current === "object") {
      const weightOf = (state) => parseFloat(own(current, state)?.replace(",", ".")) || 0;
      const likeliest = states.reduce((best, state) => (weightOf(state) > weightOf(best) ? state : best));
      set(weightOf(likeliest) ? likeliest : "");
      return row.focus();
    }
    const box = boxes[Math.max(states.indexOf(current), 0)];
    set(current ? { [current]: "1" } : {});
    box.focus();
    box.select();
  }
  const unsure = h("button", { class: "icon", tabindex: -1, title: "Give weights in place of one state (?)", onclick: toggleWeights }, "Unsure");
  const row = frame(field, [control, unsure], setNote, weights);

  function show(value) {
    current = value;
    const isWeights = typeof value === "object";
    weights.hidden = !isWeights;
    unsure.setAttribute("aria-pressed", String(isWeights));
    for (const radio of radios) radio.checked = radio.value === value;
    if (asList) control.value = isWeights ? "" : value;
    if (isWeights) boxes.forEach((box, at) => setText(box, own(value, states[at]) ?? ""));
  }

  /** Says where the focus should go, or null for a key that means nothing here. */
  function press(key) {
    const initials = states.filter((state) => state[0].toLowerCase() === key.toLowerCase());
    if (initials.length === 1 || ["Delete", "Backspace", "-"].includes(key)) {
      set(initials.length === 1 ? initials[0] : "");
      return "next";
    }
    if (key === "?") toggleWeights();
    else if (key === "#") row.openNote();
    else return null;
    return "stay";
  }
  return { ...row, show, press };
}
