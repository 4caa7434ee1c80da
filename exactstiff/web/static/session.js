// Changes to the work: their order, and the drawing and the verdict that follow each.

import { notify } from "./dom.js";
import { call, Latest, Refusal, refusal } from "./server.js";
import { NO_VERDICT, shown, tell, work } from "./state.js";
import { retrace, swap, takeStep } from "./steps.js";

/** @import { Edit, Span, Verdict, View, Work } from "./types" */

// A key that comes during a check waits this long for the next. Any other is checked at once.
const TYPING_MILLISECONDS = 40;
// Typing with no longer pause than this is undone in one step.
const BURST_MILLISECONDS = 1500;
const RETRY_MILLISECONDS = 4000;

const viewing = new Latest();
const checking = new Latest();
let queue = Promise.resolve();
let queued = 0;
let timer = 0;
let lastTyped = 0;
// Counts the changes, so that a verdict can tell whether one has overtaken it.
let revision = 0;
/** @type {{ text: string | null, arrival: Promise<void>, isShown: boolean }} The case last sent to be drawn. */
let viewed = { text: null, arrival: Promise.resolve(), isShown: true };
let isOtherCase = false;

/** Edits wait for one another, since each starts from the text that the last gave. @param {() => unknown} step */
function inTurn(step) {
  queued += 1;
  markStale();
  queue = queue
    .then(step)
    .catch(complain)
    .then(() => {
      queued -= 1;
      return refresh();
    })
    .catch(complain);
  return queue;
}

/** @param {unknown} error */
function complain(error) {
  if (!(error instanceof Refusal)) reportError(error);
  notify(refusal(error).message);
  tell("view");
}

/** Resolves once every edit so far has been made. */
export function settled() {
  return queue;
}

/** @param {Partial<Work>} changes */
function record(changes) {
  takeStep(changes);
  lastTyped = 0;
  tell("work");
}

/** @param {View} view */
export function show(view) {
  shown.isEditable = view.tables !== null;
  shown.tables = view.tables ?? shown.tables;
  // The last drawing stands while a fault, such as a half-typed coordinate, leaves nothing to draw.
  const hasMembers = Object.keys(shown.tables.members ?? {}).length > 0;
  shown.sketch = view.sketch ?? (hasMembers ? shown.sketch : null);
  shown.problems = view.problems;
  if (work.loadCase && !view.problems.length && !view.sketch?.cases.includes(work.loadCase)) amend({ loadCase: "" });
  tell("view");
}

/** The verdict and the view are asked for side by side. Resolves when the view is shown. */
function refresh() {
  if (!queued) check();
  return refreshView();
}

function refreshView() {
  if (viewed.text !== work.case) viewed = { text: work.case, arrival: fetchView(), isShown: false };
  return viewed.arrival;
}

async function fetchView() {
  /** @type {View | Refusal | null} */
  const view = await (shown.isPractice ? null : viewing.call("view", { case: work.case }));
  if (view instanceof Refusal) show({ tables: null, sketch: null, problems: view.problems });
  else if (view) show(view);
  else if (!shown.isPractice) return;
  if (isOtherCase) tell("opened");
  [isOtherCase, viewed.isShown] = [false, true];
  if (view instanceof Refusal && view.mayPass) setTimeout(retryView, RETRY_MILLISECONDS, viewed);
  markState();
}

/** @param {typeof viewed} failed */
function retryView(failed) {
  failed.text = null;
  refreshView();
}

/**
 * Resolves to whether the edit was taken.
 * @param {() => Edit[]} plan It is called in its turn, when the tables are up to date.
 */
export async function edit(plan) {
  let isTaken = false;
  await inTurn(async () => {
    await refreshView();
    const [{ case: before, corrections }, edits] = [work, plan()];
    /** @type {{ case: string, quantities: string[] } | null} */
    const after = edits.length ? await call("edit", { case: before, edits, corrections }) : null;
    // What was typed in the case file meanwhile comes first.
    if (work.case !== before) return;
    isTaken = true;
    if (!after || after.case === before) {
      tell("view");
      return;
    }
    const renamed = new Map(corrections.map((it, k) => [it.of, after.quantities[k]]));
    const followed = work.corrections.map((it) => ({ ...it, of: renamed.get(it.of) ?? it.of }));
    const isRenamed = [...renamed].some(([was, now]) => was !== now);
    record({ case: after.case, ...(isRenamed ? { corrections: followed } : {}) });
  });
  return isTaken;
}

/** Opens other work, in a step that can be undone. @param {Partial<Work>} changes */
export function open(changes, canBeUndone = true) {
  return inTurn(() => {
    if (canBeUndone) takeStep(changes);
    else swap(changes);
    reopen(changes);
  });
}

/** @param {"past" | "future"} from */
export function travel(from) {
  return inTurn(() => {
    const step = retrace(from);
    if (step) reopen(step);
  });
}

/** @param {Partial<Work>} changes */
function reopen(changes) {
  Object.assign(shown, { target: null, selected: null, verdict: NO_VERDICT });
  lastTyped = 0;
  if ("name" in changes) {
    [isOtherCase, viewed.text] = [true, null];
    if (!shown.isPractice) shown.sketch = null;
  }
  tell("work");
}

/** @param {string} text */
export function typeCase(text) {
  if (Date.now() - lastTyped > BURST_MILLISECONDS) takeStep({ case: text });
  lastTyped = Date.now();
  amend({ case: text });
}

/** A change that is no step of its own for Undo. @param {Partial<Work>} changes */
export function amend(changes) {
  const wasIdle = shown.isCurrent;
  swap(changes);
  markStale();
  if (wasIdle) refresh();
  else timer = setTimeout(refresh, TYPING_MILLISECONDS);
  tell("work");
}

function markStale() {
  revision += 1;
  checking.drop();
  clearTimeout(timer);
  shown.isCurrent = false;
  markState();
}

function markState() {
  document.body.classList.toggle("stale", !shown.isCurrent);
  document.body.dataset.state = shown.isCurrent && viewed.isShown ? "ready" : "checking";
}

async function check() {
  const asked = revision;
  /** @type {Partial<Verdict> | Refusal | null} */
  const reply = await checking.call("check", work);
  if (!reply) return;
  const verdict = { ...NO_VERDICT, ...(reply instanceof Refusal ? { problems: reply.problems } : reply) };
  // With nothing checked, what there is to say depends on how much has been drawn.
  if (verdict.ok === null) await refreshView();
  if (asked !== revision) return;
  Object.assign(shown, { verdict: inUtf16(verdict), isCurrent: true, motion: 0 });
  tell("verdict");
  markState();
  if (reply instanceof Refusal && reply.mayPass) timer = setTimeout(() => amend({}), RETRY_MILLISECONDS);
}

/** The server counts characters, and JavaScript counts one such as 𝐾 twice. @param {Verdict} verdict */
function inUtf16(verdict) {
  const offsets = [0];
  for (const character of work.working) offsets.push(offsets[offsets.length - 1] + character.length);
  const entries = verdict.claims.flatMap((claim) => claim.entries);
  for (const item of [...verdict.claims, ...entries, ...verdict.findings, ...verdict.unread]) {
    if (item.span) item.span = /** @type {Span} */ (item.span.map((at) => offsets[at] ?? work.working.length));
  }
  return verdict;
}
