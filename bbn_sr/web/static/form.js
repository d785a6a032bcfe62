// The form of any model: a section for each outermost group, and a card for each group inside it.

import { assessorsSection, ratingsOf } from "./assessors.js";
import { shareBar, stateClass } from "./charts.js";
import { $, fill, h, own } from "./dom.js";
import { earlierSection } from "./earlier.js";
import { choiceRow, distributionRow, stateRow, textRow, written } from "./fields.js";
import { logSection } from "./log.js";
import { setSetting, setting } from "./records.js";

const PROJECT = ""; // the first section, which also has the nodes that are in no group

/**
 * `page` has change(part, entries, typed), which alters the work; go(section); and modelCard().
 * A row's `part` is the part of the work that holds its value.
 */
export function buildForm(form, work, page) {
  const rows = [], records = [], sections = new Map(), bars = [];
  let latest = work;
  $("form").classList.toggle("compact", setting("criteria") === false);

  function addRow(part, field) {
    const set = (value, typed = field.takes !== "state") => page.change(part, [[field.id, value]], typed && field.id);
    const setNote = part === "options" ? null : (text) => page.change("notes", [[field.id, text]], field.id);
    const make = { state: stateRow, choice: choiceRow, distribution: distributionRow }[field.takes] ?? textRow;
    const row = Object.assign(make(field, set, setNote), { part });
    rows.push(row);
    return row.element;
  }

  const card = (title, ...children) => h("div", { class: "card" }, title && h("header", null, h("h3", null, title)), children);

  /** A quality is shown as a result above its ratings. Its own row comes last, since it overrides them. */
  function groupCard(title, fields) {
    const quality = fields.find((field) => field.rated), ratings = fields.filter((field) => field.role === "rating");
    const bar = quality && h("div", { class: "posterior" });
    if (bar) bars.push([quality, bar]);
    const ordered = [...fields.filter((field) => field !== quality), ...(quality ? [quality] : [])];
    const elements = ordered.map((field) => addRow("values", {
      ...field,
      title: field === quality ? `${field.title} itself, in place of ratings` : field.title,
      hint: field.description || (field.takes === "count" ? "Leave it blank if no records were kept: 0 says that there was none." : ""),
    }));
    if (quality) {
      elements.at(-1).classList.add("override");
      elements.push(h("p", { class: "note overridden" }, "While this is given, the ratings above have no effect."));
    }
    if (ratings.length > 2) elements.splice(ordered.indexOf(ratings.at(-1)) + 1, 0, rateRest(ratings));
    return h("div", { class: "card" }, (title || bar) && h("header", null, h("h3", null, title), bar), sources(fields), elements);
  }

  /** Whose words the criteria are. It stands in every card that shows any. */
  const sources = (fields) => [...new Set(fields.map((field) => field.criteria?.source).filter(Boolean))]
    .map((source) => h("p", { class: "hint criteria source" }, source));

  /** Each section has one, and they all switch the whole form. */
  function criteriaSwitch(fields) {
    const onchange = ({ target }) => {
      $("form").classList.toggle("compact", !target.checked);
      setSetting("criteria", target.checked);
      for (const box of $("form").querySelectorAll(".switch input")) box.checked = target.checked;
    };
    return fields.some((field) => field.criteria) && h("label", { class: "hint switch" },
      h("input", { type: "checkbox", checked: !$("form").classList.contains("compact"), onchange }), "Show the criteria");
  }

  function rateRest(ratings) {
    const shared = ratings[0].states.filter((state) => ratings.every((field) => field.states.includes(state)));
    const rate = (state) => page.change("values", ratings.filter(({ id }) => !written(own(latest.values, id))).map(({ id }) => [id, state]));
    const button = (words, onclick) => h("button", { class: "link", onclick }, words);
    return h("p", { class: "rest" }, "Rate the unrated ", shared.map((state) => button(state, () => rate(state))),
      button("Clear all", () => page.change("values", ratings.map(({ id }) => [id, ""]))));
  }

  function cardsOf(fields) {
    const groups = new Map();
    for (const field of fields) {
      const title = field.groups.slice(1).map((group) => form.groups[group]).join(" / ");
      groups.set(title, [...(groups.get(title) ?? []), field]);
    }
    return [...groups].map(([title, members]) => groupCard(title, members));
  }

  /** What the work holds beside its values that has no row yet. It gets one, so that nothing off the page affects a result. */
  const strays = (of) => ["about", "options"].flatMap((part) => Object.keys(of[part]).map((id) => [part, id]))
    .filter(([part, id]) => !rows.some((row) => row.part === part && row.field.id === id));

  function projectCards(fields) {
    const about = (id, title, more) => addRow("about", { id, title, ...more });
    const cards = (place) => form.cards.filter((each) => each.place === place)
      .map(({ title, fields: members }) => card(title, members.map((field) => addRow("about", field))));
    const options = (list) => list.map((option) => addRow("options", option));
    return [
      card("", about("project", "Name", { wide: true, example: "Unnamed project" }),
        work.about.notice && about("notice", "Notice on every result", { wide: true }),
        sources(fields), fields.map((field) => addRow("values", { ...field, hint: field.description }))),
      cards("size"),
      (form.tests || work.about["tests.demands"]) && card("Tests of the final software",
        about("tests.demands", "Demands"), about("tests.failures", "Failures among them", { hint: form.tests }),
        form.of_tests.map((field) => addRow("about", field))),
      form.options.length > 0 && card(form.kind === "assess" ? "Goal and export" : "Export", options(form.options)),
      cards("other"),
      card("Record", form.record.map((field) => addRow("about", field))),
      form.assumptions.length > 0 && card("Assumptions", form.assumptions.map((field) => addRow("about", field))),
      strays(work).length > 0 && card("From another model", strays(work).map(([part, id]) => addRow(part, { id, title: id }))),
      page.modelCard(),
    ];
  }

  function otherNodes() {
    const others = form.fields.filter((field) => field.observable && !shown.includes(field));
    const title = (field) => [...field.groups.map((group) => form.groups[group]), field.title].join(" / ");
    return others.length > 0 && h("select", { "aria-label": "Add evidence on another node", onchange: ({ target }) => page.reveal(target.value) },
      h("option", { value: "" }, "Add evidence on another node…"),
      others.map((field) => h("option", { value: field.id }, title(field))));
  }

  function scale(fields) {
    const meant = fields.find((field) => field.role === "rating" && field.meanings.some(Boolean));
    return meant && h("dl", { class: "scale" }, meant.states.map((state, at) =>
      h("div", null, h("dt", null, h("i", { class: `key ${stateClass(meant.states, at)}` }), state), h("dd", null, meant.meanings[at]))));
  }

  const wanted = (field) => field.ask || page.revealed.has(field.id) || own(work.values, field.id) || own(work.notes, field.id);
  const shown = form.fields.filter(wanted);
  const ids = [...new Set([PROJECT, ...shown.map((field) => field.groups[0] ?? PROJECT)])];
  const titleOf = (id) => (id === PROJECT ? "Project" : form.groups[id]);
  for (const [at, id] of ids.entries()) {
    const fields = shown.filter((field) => (field.groups[0] ?? PROJECT) === id), first = rows.length;
    const next = ids[at + 1];
    const element = h("div", { class: "section" }, criteriaSwitch(fields), h("h2", null, titleOf(id)), scale(fields),
      id === PROJECT ? projectCards(fields) : cardsOf(fields),
      h("p", { class: "next" }, id === PROJECT && otherNodes(),
        next && h("button", { onclick: () => page.go(next, true) }, `Next: ${titleOf(next)} →`)));
    const count = h("small"), meter = h("i");
    const ratings = fields.filter((field) => field.role === "rating");
    const link = h("button", { onclick: () => page.go(id) },
      h("b", null, titleOf(id)), count, ratings.length > 0 && h("span", { class: "meter" }, meter));
    sections.set(id, { element, link, count, meter, ratings, rows: rows.slice(first) });
    for (const row of rows.slice(first)) row.section = id;
  }
  const makers = { anomalies: logSection, assessors: assessorsSection, builds_on: earlierSection };
  for (const made of form.sections.map((name) => makers[name](form))) {
    const { id, title } = made.field, count = h("small"), key = `#${id}`; // no group's id has this sign
    const link = h("button", { onclick: () => page.go(key) }, h("b", null, title), count);
    records.push(Object.assign(made, { section: key, count }));
    sections.set(key, { element: h("div", { class: "section" }, h("h2", null, title), made.element), link, rows: [made] });
  }
  fill($("form"), [...sections.values()].map((section) => section.element));
  fill($("sections"), [...sections.values()].map((section) => section.link), rows.some((row) => row.press) && keyHelp(rows));

  // A rating's key moves the focus on, but a note that follows it is about that rating.
  let justRated = null;
  $("form").onpointerdown = () => (justRated = null);
  for (const row of rows) row.element.addEventListener("focusout", () => (justRated = null));
  $("form").onkeydown = (event) => {
    const at = rows.findIndex((row) => row.element.contains(event.target));
    const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && event.key !== "#"; // many keyboards need Alt for it
    if (at < 0 || isShortcut || ["Shift", "Alt", "AltGraph", "Control"].includes(event.key)) return;
    const rated = justRated;
    justRated = null;
    if (event.key === "#" && rated) {
      event.preventDefault();
      focusRow(rated);
      return rated.openNote();
    }
    if (event.key === "Escape" && event.target.matches("textarea")) return rows[at].focus();
    if (!event.target.matches("input")) return;
    if (event.key === "#" && event.target.matches(".figure, .weight") && rows[at].part !== "options") {
      event.preventDefault();
      return rows[at].openNote();
    }
    const pressed = event.target.type === "radio" && rows[at].press(event.key);
    const isLast = event.target.type === "radio" || !event.target.parentElement.nextElementSibling?.matches("label");
    let step = { ArrowDown: 1, ArrowUp: -1, Enter: isLast ? 1 : 0 }[event.key] ?? (pressed === "next" ? 1 : 0);
    // Someone who types a run of ratings must not set an overriding quality by one key too many.
    if (pressed === "next" && rows[at + 1]?.field.rated) step = 2;
    if (!step && !pressed) return;
    event.preventDefault();
    if (step) focusRow(rows[at + step] ?? rows[at]);
    if (pressed === "next") justRated = rows[at];
  };

  function focusRow(row) {
    page.go(row.section);
    row.focus();
    row.element.scrollIntoView({ block: "nearest" });
  }

  const rowOf = (item) => rows.find((row) => row.field.id === item) ?? records.find(({ field }) => field.id === item.split(".")[0]);

  return {
    rowOf,
    focusRow,
    /** A message with the fields' titles in place of their ids. A plain word, or what the user typed, stays. */
    withTitles: (text) => text.replace(/"[^"]*"|\w+(?:[._]\w+)+/g, (id) => {
      const field = rows.find((row) => row.field.id === id)?.field;
      return field ? `"${[...(field.groups ?? []).map((group) => form.groups[group]), field.title].join(" / ")}"` : id;
    }),
    /** Whether this work has a value for which there is no row. */
    lacks: (other) => strays(other).length > 0
      || form.fields.some((field) => (own(other.values, field.id) || own(other.notes, field.id)) && !shown.includes(field)),

    showSection(id, focus) {
      const current = sections.has(id) ? id : PROJECT;
      for (const [key, section] of sections) {
        if (key === current && section.element.hidden) $("form").scrollTop = 0;
        section.element.hidden = key !== current;
        section.link.setAttribute("aria-current", String(key === current));
      }
      if (focus) sections.get(current).rows[0].focus();
    },

    showWork(now, baseline) {
      latest = now;
      for (const row of rows) {
        const value = (of) => own(of[row.part], row.field.id) ?? "";
        row.show(value(now));
        row.mark(value(now), baseline ? value(baseline) : null, (row.part !== "options" && own(now.notes, row.field.id)) || "",
          row.part === "values" ? own(now.tried, row.field.id) : undefined);
      }
      for (const made of records) {
        made.showWork(now);
        made.count.textContent = made.summary(now);
      }
      for (const { field, outcome } of rows.filter((row) => row.field.takes === "state")) {
        const given = ratingsOf(now, field.id).map((pair) => pair.join(": ")).join("; ");
        outcome.textContent = given && `${given}${own(now.values, field.id) ? ". The rating here stands for all." : ""}`;
      }
      for (const { ratings, count, meter, rows: members } of [...sections.values()].filter((section) => section.ratings)) {
        const has = (field) => written(own(now.values, field.id)).replace("{}", "") || ratingsOf(now, field.id).length;
        const rated = ratings.filter(has).length, given = members.filter((row) => row.field.rated && has(row.field)).length;
        count.textContent = given && !rated ? "quality given" : ratings.length ? `${rated} of ${ratings.length} rated` : "";
        meter.style.width = `${(100 * rated) / ratings.length}%`;
      }
    },

    showProblems(problems) {
      for (const row of [...rows, ...records]) row.fault(problems.filter(({ item }) => rowOf(item) === row).map(({ message }) => message));
      for (const section of sections.values()) {
        section.link.classList.toggle("faulty", problems.some(({ item }) => section.rows.includes(rowOf(item))));
      }
    },

    showResult(result) {
      for (const made of records) made.showResult(result);
      for (const [field, bar] of bars) {
        const node = own(result?.nodes, field.id);
        fill(bar, node && [h("small", null, field.title), shareBar(field.states, node)]);
      }
      for (const { field, outcome, part } of rows.filter((row) => row.field.takes === "count")) {
        const check = own(result?.counts, field.id), expected = check?.expected ?? own(result?.nodes, field.id);
        const logged = own(result?.records?.counts, field.id);
        const lead = `${logged === undefined ? "" : `The log has ${logged}. `}${check?.conflict ? "This conflicts with the model. " : ""}`;
        outcome.classList.toggle("conflict", Boolean(check?.conflict));
        outcome.textContent = part === "values" && expected
          ? `${lead}Expected: ${expected.text.mean} (90%: ${expected.text.p05} to ${expected.text.p95}).` : "";
      }
    },
  };
}

function keyHelp(rows) {
  const states = (rows.find((row) => row.field.role === "rating") ?? rows.find((row) => row.press)).field.states;
  const keys = [[states.slice(0, 5).map((state) => state[0].toUpperCase()), "rate"], [["↑", "↓"], "move"], [["Del"], "clear"], [["?"], "unsure"], [["#"], "note"]];
  return h("dl", { class: "keys" }, keys.map(([caps, words]) =>
    h("div", null, h("dt", null, caps.map((cap) => h("kbd", null, cap))), h("dd", null, words))));
}
