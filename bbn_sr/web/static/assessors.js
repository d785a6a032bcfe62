// The assessors' ratings side by side, with the disagreements that matter. `work.assessors` is by name, then by node.

import { h, notify, own, plural, table } from "./dom.js";
import { written } from "./fields.js";
import { stepIn } from "./project.js";
import { card, fileButton, grid, list, live, section, withKey } from "./section.js";
import { withValues } from "./whatif.js";

const DOUBT = "\n"; // the choice that stands for weights from a file: no state has this name
const edit = (change) => stepIn("work", ({ assessors }) => ({ assessors: change(assessors) }));

/** Each assessor's rating of one node, where they gave one. */
export const ratingsOf = (work, id) =>
  Object.entries(work.assessors).map(([name, ratings]) => [name, written(own(ratings, id))]).filter(([, rating]) => rating);

function isNew(name, assessors) {
  const isTaken = Object.keys(assessors).some((other) => other.toLowerCase() === name.toLowerCase());
  if (isTaken || !name) notify([name ? `There is an assessor called ${name} already.` : "Give the assessor a name."], true);
  return name && !isTaken;
}

export function assessorsSection(form) {
  const fields = form.fields.filter(({ role }) => role === "rating" || role === "quality");
  let onlyDifferences = false;

  function cell(label, field, value, follow, read, set) {
    const choices = [["", "–"], ...field.states.map((state) => [state, state]), ...(typeof value === "object" ? [[DOUBT, written(value)]] : [])];
    const shown = (work) => (typeof read(work) === "object" ? DOUBT : read(work));
    return h("td", null, list(`${label}: ${[...field.groups.map((group) => form.groups[group]), field.title].join(" / ")}`, choices, follow, shown, set));
  }

  function ratingRow(work, field, follow) {
    const { id } = field, given = (name) => (now) => own(own(now.assessors, name), id);
    const element = h("tr", { "data-rating": id }, h("td", null, field.title),
      Object.keys(work.assessors).map((name) => cell(name, field, given(name)(work), follow, given(name),
        (state) => edit((all) => withKey(all, name, withKey(all[name], id, state || undefined))))),
      cell("Agreed", field, own(work.values, id), follow, (now) => own(now.values, id), (state) => stepIn("work", (now) => withValues(now, [[id, state]]))));
    follow((now) => {
      const differ = new Set(ratingsOf(now, id).map(([, rating]) => rating)).size > 1;
      element.className = differ && !own(now.values, id) ? "differ" : "";
      element.hidden = onlyDifferences && !differ && !element.contains(document.activeElement);
    });
    return element;
  }

  function nameLine(work, name) {
    const rename = ({ target }) => {
      const wanted = target.value.trim();
      if (!isNew(wanted, withKey(work.assessors, name))) return void (target.value = name);
      edit((all) => Object.fromEntries(Object.entries(all).map(([other, ratings]) => [other === name ? wanted : other, ratings])));
    };
    return h("p", { class: "buttons" }, h("input", { type: "text", value: name, maxlength: 100, "aria-label": `Name of ${name}`, onchange: rename }),
      h("button", { class: "link", "aria-label": `Remove ${name}`, onclick: () => edit((all) => withKey(all, name)) }, "Remove"));
  }

  function build(work, follow) {
    const names = Object.keys(work.assessors), groups = Map.groupBy(fields, (field) => field.groups.map((group) => form.groups[group]).join(" / "));
    const add = () => isNew(box.value.trim(), work.assessors) && edit((all) => withKey(all, box.value.trim(), {}));
    const box = h("input", { type: "text", maxlength: 100, placeholder: "Name", "aria-label": "Name of another assessor", onkeydown: ({ key }) => key === "Enter" && add() });
    const filter = ({ target }) => {
      onlyDifferences = target.checked;
      made.update();
    };
    const groupCard = ([title, members]) => {
      const rows = members.map((field) => ratingRow(work, field, follow)), element = card(title, grid(["", ...names, "Agreed"], rows));
      follow(() => (element.hidden = rows.every((row) => row.hidden)));
      return element;
    };
    return [
      card("", h("p", { class: "hint" }, "Each assessor is taken as equally likely to be right, so disagreement widens the result. An agreed rating stands for all."),
        names.map((name) => nameLine(work, name)),
        h("p", { class: "buttons" }, box, h("button", { onclick: add }, "Add"), fileButton("Open their forms…", "assessor")),
        live("div", null, follow, (_, result) => result?.records?.assessors.map(table))),
      names.length > 0 && [
        h("label", { class: "hint only" }, h("input", { type: "checkbox", checked: onlyDifferences, onchange: filter }), " Only where they differ"),
        [...groups].map(groupCard)],
    ];
  }

  const doubts = (ratings) => fields.map(({ id }) => own(ratings, id)).map((value) => (typeof value === "object" ? value : 0));
  const made = section({
    item: "assessors", title: "Assessors", build,
    shape: (work) => [Object.keys(work.assessors), [work.values, ...Object.values(work.assessors)].map(doubts)],
    summary: ({ assessors }) => (Object.keys(assessors).length ? plural(Object.keys(assessors).length, "assessor") : ""),
  });
  return made;
}
