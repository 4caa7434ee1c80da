// The mouse, the finger and the keyboard on the drawing.

import { byId, fill, onClick, svg } from "./dom.js";
import { canvas, draw, layout, overlay } from "./drawing.js";
import { through } from "./glyphs.js";
import { against, drawn, movingNode, numberText, positionOf } from "./parts.js";
import { edit } from "./session.js";
import { on, shown } from "./state.js";
import { currentType, isFlat } from "./structures.js";
import { tool, useTool } from "./tools.js";
import { chooseStep, fit, fromScreen, isInSight, pan, snapped, toScreen, viewport } from "./viewport.js";

/** @import { Point } from "./types" */
/** @import { Spot } from "./tools.js" */

// In pixels: how near a click must be to a part, and how far the pointer may stray in a click.
const REACH = 11;
const STRAY = 5;
/** @type {Record<string, Point>} */
const ARROW_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const stepInput = byId("grid-step", HTMLInputElement);
const showsFreedoms = byId("shows-labels", HTMLInputElement);

/** @type {Point | null} */
let cursor = null;
/** @type {{ first: Point, last: Point, node?: string, hasMoved: boolean } | null} */
let press = null;

function redraw() {
  draw(showsFreedoms.checked);
  drawCursor();
}

function drawCursor() {
  const isShown = cursor && isFlat() && (tool.name !== "select" || press?.hasMoved || canvas.matches(":focus-visible"));
  const [cx, cy] = toScreen(cursor ?? [0, 0]);
  const start = press?.hasMoved && press.node ? positionOf(press.node) : tool.start;
  const band = start && cursor && svg("path", { d: through([toScreen(start), [cx, cy]]) });
  fill(overlay, isShown ? [band, svg("circle", { cx, cy, r: 7 })] : []);
  const position =
    isShown && cursor ? currentType().axes.map((axis, k) => `${axis} = ${numberText(cursor?.[k] ?? 0)}`) : [];
  byId("cursor", HTMLOutputElement).value = position.join(", ");
}

/** @param {Point} pixel @param {DOMStringMap} symbol @returns {Spot} */
function spotAt(pixel, symbol = {}) {
  const nodes = [...layout.nodes].map(([name, at]) => ({ name, gap: Math.hypot(at[0] - pixel[0], at[1] - pixel[1]) }));
  const members = drawn().members.map((member) => ({
    member,
    ...against(pixel, ...(layout.members.get(member.name) ?? [pixel, pixel])),
  }));
  const [node] = nodes.filter((it) => it.gap < REACH).sort((a, b) => a.gap - b.gap);
  const [near] = members.filter((it) => it.gap < REACH).sort((a, b) => a.gap - b.gap);
  const point = snapped(fromScreen(pixel));
  const onGrid = drawn().nodes.find(({ at }) => Math.hypot(at[0] - point[0], at[1] - point[1]) < viewport.step * 1e-6);
  const takesNearest = ["support", "member", "node"].includes(tool.name);
  const name = node?.name ?? (takesNearest ? onGrid?.name : undefined);
  return { point: name ? positionOf(name) : point, node: name, member: near?.member, share: near?.share ?? 0, symbol };
}

/** @param {Point} pixel @param {DOMStringMap} symbol */
function actAt(pixel, symbol = {}) {
  // The view may shift before the edit has its turn.
  const point = fromScreen(pixel);
  useTool(() => spotAt(isFlat() ? toScreen(point) : pixel, symbol));
  drawCursor();
}

/** @param {PointerEvent} event @returns {Point} */
function pixelOf(event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/** @param {PointerEvent} event */
function pressed(event) {
  if (event.button) return;
  const pixel = pixelOf(event);
  const canMove = tool.name === "select" && isFlat() && !shown.isPractice;
  press = { first: pixel, last: pixel, node: canMove ? spotAt(pixel).node : undefined, hasMoved: false };
  canvas.setPointerCapture(event.pointerId);
}

/** @param {PointerEvent} event */
function pointed(event) {
  const pixel = pixelOf(event);
  cursor = spotAt(pixel).point;
  if (press && !press.hasMoved && Math.hypot(pixel[0] - press.first[0], pixel[1] - press.first[1]) > STRAY) {
    press.hasMoved = true;
    if (tool.name === "member") tool.start = spotAt(press.first).point;
  }
  if (press?.hasMoved && !press.node && tool.name !== "member") {
    pan([pixel[0] - press.last[0], pixel[1] - press.last[1]]);
    [press.last, cursor] = [pixel, null];
    draw(showsFreedoms.checked);
  }
  drawCursor();
}

/** @param {PointerEvent} event */
function released(event) {
  if (!press) return;
  const { node, hasMoved } = press;
  const pixel = pixelOf(event);
  const spot = spotAt(pixel);
  [press, cursor] = [null, spot.point];
  if (!hasMoved) {
    const symbol = document.elementFromPoint(event.clientX, event.clientY)?.closest(".support, .load");
    actAt(pixel, symbol instanceof SVGElement ? symbol.dataset : {});
  } else if (tool.name === "member") {
    actAt(pixel);
    tool.start = null;
  } else if (node && !spot.node) {
    edit(() => movingNode(node, spot.point));
  }
  drawCursor();
}

/** @param {KeyboardEvent} event */
function keyed(event) {
  const move = ARROW_KEYS[event.key];
  const { selected } = shown;
  if (move && isFlat()) {
    const [x, y] = cursor ?? [0, 0];
    cursor = snapped([x + move[0] * viewport.step, y + move[1] * viewport.step * drawn().up]);
    if (!isInSight(toScreen(cursor), 20)) pan([-move[0] * viewport.width * 0.25, move[1] * viewport.height * 0.25]);
  } else if ((event.key === "Enter" || event.key === " ") && cursor) {
    actAt(toScreen(cursor));
  } else if (["Delete", "Backspace"].includes(event.key) && selected && !shown.isPractice) {
    shown.selected = null;
    edit(() => [{ path: [selected.kind, selected.name], remove: true }]);
  } else if (event.key === "Escape") {
    tool.start = null;
  } else {
    return;
  }
  event.preventDefault();
  redraw();
}

function refit() {
  fit();
  stepInput.value = numberText(viewport.step);
  redraw();
}

/** @param {number} factor */
function zoom(factor) {
  viewport.scale *= factor;
  redraw();
}

export function setUpBoard() {
  canvas.addEventListener("pointerdown", pressed);
  canvas.addEventListener("pointermove", pointed);
  canvas.addEventListener("pointerup", released);
  canvas.addEventListener("pointercancel", () => {
    press = null;
  });
  canvas.addEventListener("pointerleave", () => fill(overlay, []));
  canvas.addEventListener("keydown", keyed);
  canvas.addEventListener("focus", () => {
    cursor ??= [0, 0];
    drawCursor();
  });
  onClick("zoom-in", () => zoom(1.3));
  onClick("zoom-out", () => zoom(1 / 1.3));
  onClick("fit", refit);
  showsFreedoms.addEventListener("change", redraw);
  stepInput.addEventListener("change", () => {
    const step = Number(stepInput.value.replace(",", "."));
    if (step > 0 && Number.isFinite(step)) viewport.step = step;
    refit();
  });
  new ResizeObserver(() => {
    const { width, height } = canvas.getBoundingClientRect();
    Object.assign(viewport, { width, height });
    refit();
  }).observe(canvas);

  on(["opened"], () => {
    [cursor, tool.start] = [null, null];
    chooseStep();
    refit();
  });
  let lastPlaces = "";
  on(["view"], () => {
    const places = drawn().nodes.map((node) => node.at);
    // A flat drawing must not shift under the mouse while all of it is in sight.
    const staysPut = isFlat() && places.every((at) => isInSight(toScreen(at)));
    if (places.join() !== lastPlaces && !staysPut) fit();
    lastPlaces = places.join();
    byId("grid", HTMLElement).hidden = !isFlat();
    canvas.classList.toggle("flat", isFlat());
  });
  // Each verdict sets the highlight, so it needs no drawing of its own.
  on(["view", "highlight"], redraw);
  on(["highlight"], () => canvas.classList.toggle("drawing", tool.name !== "select"));
}
