// Earlier software that runs in this one. `work.earlier` is the key `builds_on`: each part's evidence, credit and reason.

import { h, plural, table } from "./dom.js";
import { stepIn } from "./project.js";
import { card, fileButton, line, live, section, withKey } from "./section.js";

export const partName = ({ evidence }) => (typeof evidence === "string" ? evidence : evidence.project ?? "A part written in the evidence");

function partCard(part, at, follow) {
  function text(key, title, attributes) {
    const oninput = () => stepIn("work", ({ earlier }) =>
      ({ earlier: earlier.with(at, withKey(earlier[at], key, box.value || undefined)) }), `earlier ${at} ${key}`);
    const box = h("input", { type: "text", "aria-label": `${title}: ${partName(part)}`, ...attributes, oninput });
    follow(({ earlier }) => box.value !== (earlier[at][key] ?? "") && (box.value = earlier[at][key] ?? ""));
    return line(title, box);
  }
  const remove = () => stepIn("work", ({ earlier, files }) =>
    ({ earlier: earlier.toSpliced(at, 1), files: files.filter(({ name }) => name !== part.evidence) }));
  return card(partName(part), text("credit", "Credit for its demands", { class: "figure", placeholder: "0, up to 1" }),
    text("reason", "Reason for that credit", { class: "wide" }),
    h("p", null, h("button", { class: "link", "aria-label": `Remove ${partName(part)}`, onclick: remove }, "Remove")));
}

export const earlierSection = () => section({
  item: "builds_on", title: "Earlier software",
  shape: ({ earlier }) => earlier.map(({ evidence }) => evidence),
  summary: ({ earlier }) => (earlier.length ? plural(earlier.length, "part") : ""),
  build: ({ earlier }, follow) => [
    card("", h("p", null, "For a revision, or software on a platform, this form describes only the new work. Add the evidence of each earlier part, with any files that it names."),
      h("p", { class: "hint" }, "Its defects stay. Its tests earn nothing unless you claim credit: the share of its demands that are like this software's."),
      h("p", null, fileButton("Add earlier software…", "earlier")),
      live("div", null, follow, (_, result) => result?.records?.parts.map(table))),
    earlier.map((part, at) => partCard(part, at, follow)),
  ],
});
