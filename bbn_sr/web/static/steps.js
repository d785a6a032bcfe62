// A step of a project's history: what differs between two states, as a list of { path, before, after }.
// States are never altered, only replaced. A part that is absent on one side has no `before`, or no `after`.

import { own } from "./dom.js";

const isMapping = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

export function stepBetween(before, after, path = []) {
  if (before === after) return [];
  if (isMapping(before) && isMapping(after)) {
    const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...keys].flatMap((key) => stepBetween(own(before, key), own(after, key), [...path, key]));
  }
  return JSON.stringify(before) === JSON.stringify(after) ? [] : [{ path, before, after }];
}

export const same = (one, other) => stepBetween(one, other).length === 0;

function withValue(state, [key, ...rest], value) {
  if (key === undefined) return value;
  const entries = new Map(Object.entries(state)).set(key, withValue(own(state, key), rest, value));
  return Object.fromEntries([...entries].filter(([, item]) => item !== undefined));
}

/** The state on one `side` of the step, "before" or "after", from the state on the other. */
export const across = (state, step, side) => step.reduce((now, change) => withValue(now, change.path, change[side]), state);
