// The tables beside the drawing, and the case file as one more view of the same model.

import { button, byId, fill, html, offer, radio } from "./dom.js";
import { edit, typeCase } from "./session.js";
import { SHEETS } from "./sheets.js";
import { on, shown, work } from "./state.js";
import { tableOf, textOf } from "./structures.js";

/** @import { Cell, Row, Sheet } from "./sheets.js" */

const FILE = "file";
const MOST_ROWS = 300;
const holder = byId("tables", HTMLElement);
const caseText = byId("case-text", HTMLTextAreaElement);
let view = "members";
let drawnShape = "";
/** @type {Sheet} */
let sheet = { columns: [], rows: [] };

/** @param {string} name */
export function showView(name) {
  if (name !== view) holder.scrollTo(0, 0);
  view = name;
  for (const input of byId("views", HTMLElement).querySelectorAll("input")) input.checked = input.value === name;
  [holder.hidden, caseText.hidden] = [name === FILE, name !== FILE];
  render();
}

/** Opens the case file at a line. @param {number} line */
export function showLine(line) {
  showView(FILE);
  const lines = caseText.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((total, text) => total + text.length + 1, 0);
  caseText.focus();
  caseText.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  caseText.scrollTop = ((line - 3) / lines.length) * caseText.scrollHeight;
}

/** @param {Cell} cell @param {number} row @param {number} column */
function control(cell, row, column) {
  if (!cell.change || shown.isPractice) return cell.choices?.find(([value]) => value === cell.text)?.[1] ?? cell.text;
  const attributes = {
    "aria-label": `${sheet.columns[column]} of ${sheet.rows[row].name}`,
    "data-cell": `${row} ${column}`,
  };
  const element = cell.choices
    ? offer(html("select", attributes), cell.choices)
    : html("input", {
        ...attributes,
        type: cell.isTick ? "checkbox" : "text",
        spellcheck: "false",
        autocapitalize: "off",
      });
  element.addEventListener("change", async () => {
    const isTick = element instanceof HTMLInputElement && cell.isTick;
    const text = isTick ? "held".repeat(Number(element.checked)) : element.value.trim();
    const { change } = sheet.rows[row].cells[column];
    delete element.dataset.isTyped;
    delete element.dataset.isRefused;
    const isTaken = await edit(() => change?.(text) ?? []);
    if (isTaken || element.type !== "text" || "isTyped" in element.dataset) return;
    // What was refused stays in its cell, to be mended or sent again.
    Object.assign(element.dataset, { isTyped: "", isRefused: "" });
    element.value = text;
    render();
  });
  element.addEventListener("keydown", (event) => {
    if (!(event instanceof KeyboardEvent && "isRefused" in element.dataset)) return;
    if (event.key === "Escape") element.value = sheet.rows[row].cells[column].text;
    if (!["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    element.dispatchEvent(new Event("change"));
  });
  element.addEventListener("input", () => {
    element.dataset.isTyped = "";
  });
  return element;
}

/** @param {Row} row @param {number} index @param {number[]} columns */
function rowElement(row, index, columns) {
  const { remove } = row;
  const removing = () => edit(() => (remove ? [{ path: remove, remove: true }] : []));
  const cells = columns.map((column) => html("td", {}, control(row.cells[column], index, column)));
  const cross = remove && button("×", removing, { class: "quiet", "aria-label": `Remove ${row.name}` });
  return html("tr", { "data-name": row.name }, ...cells, !shown.isPractice && html("td", {}, cross));
}

function build() {
  const isUsed = (/** @type {number} */ column) => sheet.rows.some((row) => row.cells[column].text);
  const columns = [...sheet.columns.keys()].filter((column) => !shown.isPractice || isUsed(column));
  const heads = columns.map((column) => html("th", { scope: "col" }, sheet.columns[column]));
  const rows = sheet.rows.slice(0, MOST_ROWS).map((row, index) => rowElement(row, index, columns));
  const head = html("thead", {}, html("tr", {}, ...heads, !shown.isPractice && html("td")));
  const adders = Object.keys(sheet.adders ?? {}).map((label) =>
    button(label, () => edit(() => SHEETS[view]?.sheet().adders?.[label]() ?? []), { "data-cell": label }),
  );
  const note = sheet.rows.length > MOST_ROWS ? "The other rows are in the case file." : sheet.note;
  const foot = html("p", { class: "authoring" }, ...adders, html("span", { class: "note" }, note));
  fill(holder, [rows.length > 0 && html("table", {}, head, html("tbody", {}, ...rows)), foot]);
}

/** The controls stay while the table keeps its shape, so that nothing half typed is lost to an earlier edit's reply. */
function render() {
  holder.inert = !shown.isEditable;
  if (view === FILE) return;
  sheet = SHEETS[view].sheet();
  const outline = sheet.rows.map((row) => [
    row.name,
    row.cells.map((cell) => (cell.change ? cell.choices : cell.text)),
  ]);
  const shape = JSON.stringify([
    view,
    sheet.columns,
    outline,
    Object.keys(sheet.adders ?? {}),
    shown.isPractice && sheet,
  ]);
  if (shape !== drawnShape) keepingFocus(build);
  drawnShape = shape;
  for (const element of holder.querySelectorAll("input, select")) {
    if (!(element instanceof HTMLInputElement || element instanceof HTMLSelectElement)) continue;
    const [row, column] = (element.dataset.cell ?? "").split(" ").map(Number);
    const cell = sheet.rows[row].cells[column];
    if (element instanceof HTMLInputElement) {
      const size = Math.min(48, Math.max(4, cell.text.length + 1, cell.hint?.length ?? 0));
      Object.assign(element, { checked: Boolean(cell.text), placeholder: cell.hint ?? "", size });
    }
    element.setAttribute("aria-invalid", String(isAtFault(cell) || "isRefused" in element.dataset));
    if (element.value !== cell.text && !("isTyped" in element.dataset)) element.value = cell.text;
  }
}

/** Whether a problem is placed in it, by a key such as nodes.C[1] or loads[2].wy[1]. @param {Cell} cell */
function isAtFault({ path }) {
  const own = path?.map((key) => (typeof key === "number" ? `[${key + 1}]` : `.${key}`)).join("");
  return Boolean(own) && shown.problems.some(({ key }) => [".", "["].some((it) => `.${key}.`.startsWith(own + it)));
}

/** @param {() => void} rebuild */
function keepingFocus(rebuild) {
  const old = document.activeElement;
  const place = old instanceof HTMLElement && holder.contains(old) ? old.dataset.cell : undefined;
  const hadFocus = holder.contains(old);
  rebuild();
  if (!hadFocus) return;
  const same = holder.querySelector(`[data-cell="${place}"]`);
  (same instanceof HTMLElement ? same : holder).focus();
  if (old instanceof HTMLInputElement && same instanceof HTMLInputElement && "isTyped" in old.dataset) {
    same.value = old.value;
    same.dataset.isTyped = "";
    // A value that a script has set raises no change of its own.
    same.addEventListener("blur", () => "isTyped" in same.dataset && same.dispatchEvent(new Event("change")), {
      once: true,
    });
  }
}

let lastSelected = shown.selected;

function followSelection() {
  const { selected } = shown;
  const isNew = selected !== lastSelected;
  lastSelected = selected;
  if (selected && isNew && view !== FILE) showView(selected.kind);
  for (const row of holder.querySelectorAll("tr")) {
    const isSelected = view === selected?.kind && row.dataset.name === selected.name;
    row.classList.toggle("selected", isSelected);
    if (isSelected && isNew) holder.scrollTop = row.offsetTop - holder.clientHeight / 2;
  }
}

export function setUpTables() {
  const views = Object.entries(SHEETS).map(([name, { caption }]) => [name, caption]);
  if (!shown.isPractice) views.push([FILE, "Case file"]);
  fill(
    byId("views", HTMLElement),
    views.map(([name, caption]) => radio("view", name, caption, name === view, () => showView(name))),
  );
  caseText.addEventListener("input", () => typeCase(caseText.value));
  on(["work"], () => {
    if (caseText.value !== work.case) caseText.value = work.case;
  });
  on(["view"], () => {
    const { force, length } = tableOf(shown.tables.units);
    byId("units", HTMLElement).textContent = [force, length].map(textOf).filter(Boolean).join(", ");
    byId("structure-title", HTMLElement).textContent = shown.isPractice ? "" : textOf(shown.tables.title);
    render();
  });
  on(["highlight"], followSelection);
  on(["opened"], () => {
    caseText.setSelectionRange(0, 0);
    for (const box of [caseText, holder]) box.scrollTo(0, 0);
  });
}
