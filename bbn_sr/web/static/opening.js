// Opening files, an example or a model. Each happens whole, as one step or one new project, or not at all.

import { complain, notify } from "./dom.js";
import { shelved } from "./files.js";
import { hasEvidence, isBegun, nameOf, projectId, startProject, state, step } from "./project.js";
import { isKept } from "./records.js";
import { ask } from "./server.js";
import { same } from "./steps.js";

/** Where the project that is being left can be found. Call it after leaving. */
function whereItIs(id, work) {
  return isKept(id) ? `"${nameOf(work)}" is under Recent.` : `"${nameOf(work)}" is not kept: it is under Recent only until this page is closed.`;
}

/** `ofModel` names the files that the model is made of. */
export function startBlank(ofModel) {
  const [id, begun, { work }] = [projectId(), isBegun(), state()];
  const files = work.files.filter(({ name }) => ofModel.includes(name) && !work.tables.includes(name));
  startProject({ work: { model: work.model, files } }, { blank: true });
  notify([`The form is blank. ${begun ? whereItIs(id, work) : ""}`.trim()], !isKept(id));
}

/**
 * Asks the server to make new work from the project's, and returns its answer, or null after saying why not.
 * The answer is for the work as it is by then: an edit made meanwhile is not lost.
 */
export async function workFrom(action, bodyOf, failed) {
  for (const id = projectId(); ;) {
    const asked = state().work, answer = await ask(action, bodyOf(asked));
    const files = answer.problems ? [] : await shelved(answer.work.files);
    const problems = id === projectId() ? answer.problems : [{ message: "Another project was opened meanwhile." }];
    if (problems) {
      complain([{ message: failed }, ...problems]);
      return null;
    }
    const { id: unused, ...work } = answer.work;
    if (same(asked, state().work)) return { ...answer, work: { ...work, files } };
  }
}

/** Evidence is another project, unless this one has none yet. Says whether anything was opened. */
export async function open(what) {
  const answer = await workFrom("open", (work) => ({ work, ...what, fresh: hasEvidence(work) }), "Nothing was opened.");
  if (!answer) return false;
  const [id, { work }, { source }] = [projectId(), state(), answer], isAnother = source && hasEvidence(work);
  if (isAnother) startProject({ work: answer.work, source });
  else step((now) => ({ ...now, work: answer.work, ...(source && { source, baseline: null }) }));
  if (answer.section) dispatchEvent(new CustomEvent("opened", { detail: answer.section }));
  notify([[answer.message, isAnother && whereItIs(id, work)].filter(Boolean).join(" "), ...answer.warnings], answer.warnings.length > 0 || !isKept(id));
  return true;
}
