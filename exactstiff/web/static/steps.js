// The steps that Undo and Redo take, and keeping the nearest of them through a reload.

import { work } from "./state.js";

/** @import { Work } from "./types" */

const MOST_STEPS = 200;
// Through a reload, in each direction.
const STEPS_KEPT = 50;
const CHARACTERS_KEPT = 1_000_000;

/** Each step holds only what it changed, so that undoing a line of the drawing leaves the working alone. */
export const steps = /** @type {Record<"past" | "future", Partial<Work>[]>} */ ({ past: [], future: [] });

/** @param {Partial<Work>} changes Gives what they replaced. */
export function swap(changes) {
  const before = Object.fromEntries(Object.entries(work).filter(([key]) => key in changes));
  Object.assign(work, changes);
  return before;
}

/** Makes changes that can be undone. @param {Partial<Work>} changes */
export function takeStep(changes) {
  steps.past = [...steps.past, swap(changes)].slice(-MOST_STEPS);
  steps.future = [];
}

/** Undoes or redoes a step, and gives it if there was one. @param {"past" | "future"} from */
export function retrace(from) {
  const step = steps[from].pop();
  if (step) steps[from === "past" ? "future" : "past"].push(swap(step));
  return step;
}

/** @param {Partial<Work>[]} all */
function nearest(all) {
  let characters = 0;
  const last = all.slice(-STEPS_KEPT);
  const tooFar = last.findLastIndex((step) => {
    characters += JSON.stringify(step).length;
    return characters > CHARACTERS_KEPT;
  });
  return last.slice(tooFar + 1);
}

/** @param {unknown} step */
function isStep(step) {
  const kinds = new Map(Object.entries(work).map(([key, value]) => [key, value.constructor]));
  return step instanceof Object && Object.entries(step).every(([key, value]) => value?.constructor === kinds.get(key));
}

/**
 * Brings back the steps that this tab kept under a key, and keeps them there when it is left.
 * The tab's own storage is used, so that they never take the room of the work itself.
 * @param {string} key
 */
export function keepStepsUnder(key) {
  // A tab that is hidden may be closed by the browser with no further notice.
  document.addEventListener("visibilitychange", () => {
    try {
      sessionStorage.removeItem(key);
      sessionStorage.setItem(key, JSON.stringify({ past: nearest(steps.past), future: nearest(steps.future) }));
    } catch {
      // The work is kept apart from them, and is what matters.
    }
  });
  try {
    const { past, future } = JSON.parse(sessionStorage.getItem(key) ?? "null");
    if ([...past, ...future].every(isStep)) Object.assign(steps, { past: [...past], future: [...future] });
  } catch {
    // None were kept.
  }
}
