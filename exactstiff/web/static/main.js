// Starts the page, and runs its top bar.

import { setUpBoard } from "./board.js";
import { byId, notify, offer, onClick } from "./dom.js";
import { canvas } from "./drawing.js";
import { chooseFile, download, openFile, takeDrops } from "./files.js";
import { isMarking, markSheet, setUpResults } from "./results.js";
import { call, refusal } from "./server.js";
import { open, settled, show, travel } from "./session.js";
import { keepUnder, on, shown, work } from "./state.js";
import { keepStepsUnder, steps } from "./steps.js";
import { blankCase, isFlat, TYPES, textOf, UNITS } from "./structures.js";
import { setUpTables, showView } from "./tables.js";
import { chooseTool, setUpTools } from "./tools.js";
import { setUpVerdict } from "./verdict.js";
import { setUpWorking } from "./working.js";

/** @import { Opening, Start, View } from "./types" */

/** @param {Opening} opening */
function freshWork({ name, case: text, working }) {
  return { name, case: text, working, corrections: [], loadCase: "" };
}

/** @param {Opening[]} examples */
function setUpExamples(examples) {
  const select = byId("examples", HTMLSelectElement);
  const titles = examples.map((it) => /** @type {const} */ ([it.name, it.title ?? it.name]));
  offer(select, [["", "Examples…"], ...titles]);
  select.addEventListener("change", () => {
    const example = examples.find((it) => it.name === select.value);
    if (example) open(freshWork(example));
  });
  on(["work"], () => {
    select.value = examples.some((it) => it.name === work.name) ? work.name : "";
  });
}

function setUpNew() {
  const dialog = byId("new-case", HTMLDialogElement);
  const type = offer(
    byId("new-type", HTMLSelectElement),
    Object.entries(TYPES).map(([name, it]) => [name, it.caption]),
  );
  const units = offer(
    byId("new-units", HTMLSelectElement),
    Object.keys(UNITS).map((name) => [name, name]),
  );
  onClick("new", () => dialog.showModal());
  onClick("new-cancel", () => dialog.close());
  onClick("new-start", async () => {
    const blank = freshWork({ name: "case", case: blankCase(type.value, units.value), working: "" });
    await open({ ...blank, firstNode: byId("new-names", HTMLSelectElement).value });
    dialog.close();
    showView(isFlat() ? "members" : "nodes");
    chooseTool(isFlat() ? "member" : "select");
    (isFlat() ? canvas : byId("tables", HTMLElement)).focus();
  });
}

function setUpUndo() {
  onClick("undo", () => travel("past"));
  onClick("redo", () => travel("future"));
  on(["work"], () => {
    byId("undo", HTMLButtonElement).setAttribute("aria-disabled", String(!steps.past.length));
    byId("redo", HTMLButtonElement).setAttribute("aria-disabled", String(!steps.future.length));
  });
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    // A box of text has an undo of its own.
    const isTyping =
      event.target instanceof Element && event.target.matches("textarea, input:not([type=radio], [type=checkbox])");
    if (!(event.ctrlKey || event.metaKey) || isTyping || (key !== "z" && key !== "y")) return;
    event.preventDefault();
    travel(key === "y" || event.shiftKey ? "future" : "past");
  });
}

/** @param {File} file */
function takeFile(file) {
  const isClassSheet = isMarking() || /\.(csv|xlsx|zip)$/i.test(file.name);
  return isClassSheet && !shown.isPractice ? markSheet(file) : openFile(file);
}

/** @param {View} problem */
function startPractice(problem) {
  const title = textOf(problem.tables?.title);
  byId("problem-title", HTMLElement).textContent = `Practice: ${title}`;
  const kept = keepUnder(`exactstiff practice ${title}`, "");
  show(problem);
  open({ ...kept?.work, name: "practice", hints: true }, false);
}

/** @param {Opening} opening @param {boolean} isOwn Whether the command named it. @param {Opening[]} examples */
function startAuthoring(opening, isOwn, examples) {
  setUpExamples(examples);
  setUpNew();
  setUpUndo();
  setUpResults();
  onClick("open", () => chooseFile(takeFile));
  onClick("save", () => settled().then(() => download(`${work.name}.toml`, work.case)));
  const key = isOwn ? `exactstiff case ${opening.name}` : "exactstiff";
  const kept = keepUnder(key, opening.case);
  keepStepsUnder(key);
  open(kept?.work ?? freshWork(opening), false);
  if (kept && isOwn && kept.served !== opening.case) {
    open({ name: opening.name, case: opening.case });
    notify("The case file has changed since you were last here. Undo brings back what you had.");
  }
}

try {
  /** @type {Start} */
  const start = await call("start");
  shown.isPractice = "practice" in start;
  document.body.classList.add(shown.isPractice ? "practice" : "whole");
  for (const setUp of [setUpTools, setUpBoard, setUpTables, setUpWorking, setUpVerdict]) setUp();
  onClick("open-working", () => chooseFile(openFile));
  onClick("save-working", () => download(`${work.name}.md`, work.working));
  takeDrops(takeFile);
  if ("practice" in start) startPractice(start.practice);
  else startAuthoring(start.opening, start.isOwn, start.examples);
} catch (error) {
  notify(refusal(error).message);
  throw error;
}
