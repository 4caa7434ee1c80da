// The picture of the structure: its parts, what is highlighted, and a mechanism's motion.

import { byId, fill, svg } from "./dom.js";
import {
  across,
  arrow,
  between,
  caption,
  doubleArrow,
  heading,
  moved,
  supportParts,
  through,
  turningArrow,
  zigzag,
} from "./glyphs.js";
import { drawn, numberText } from "./parts.js";
import { shown } from "./state.js";
import { currentType, isFlat } from "./structures.js";
import { fromScreen, seen, toScreen, viewport } from "./viewport.js";

/** @import { Motion, Point, SketchLoad, SketchMember } from "./types" */

const ARROW = 44;
const LANE = 34;
const SWAY = 26;
const FINEST_GRID = 9;
// With more parts than this, their names would hide them.
const MOST_NAMED = 60;
// Among more than a few members, one that is drawn shorter than this has no room for its name.
const FEW = 10;
const SHORTEST_NAMED = 60;

export const canvas = byId("drawing", SVGSVGElement);
const picture = svg("g", { "aria-hidden": "true" });
/** For the tools to draw on. */
export const overlay = svg("g", { "aria-hidden": "true", class: "overlay" });
canvas.append(picture, overlay);

/** Where each node, and each end of each member, was last drawn. */
export const layout = {
  /** @type {Map<string, Point>} */
  nodes: new Map(),
  /** @type {Map<string, [Point, Point]>} */
  members: new Map(),
};

/** @param {string} node @returns {Point} */
function pixelOf(node) {
  return layout.nodes.get(node) ?? [0, 0];
}

/** @param {string} member @returns {[Point, Point]} */
function endsOf(member) {
  return layout.members.get(member) ?? [pixelOf(""), pixelOf("")];
}

function layOut() {
  const { nodes, members } = drawn();
  layout.nodes = new Map(nodes.map((node) => [node.name, toScreen(node.at)]));
  layout.members = new Map();
  /** @type {number[][][]} Springs and bars side by side take a lane each. */
  const lanes = [];
  for (const member of members) {
    const ends = [pixelOf(member.from), pixelOf(member.to)];
    let shift = 0;
    if (currentType().freedoms.length === 1) {
      const [left, right] = ends.map((end) => end[0]).sort((a, b) => a - b);
      let lane = lanes.findIndex((taken) => taken.every((other) => other[1] <= left + 1 || other[0] >= right - 1));
      if (lane < 0) lane = lanes.push([]) - 1;
      lanes[lane].push([left, right]);
      shift = Math.ceil(lane / 2) * LANE * (lane % 2 ? -1 : 1);
    }
    layout.members.set(member.name, [moved(ends[0], [0, 1], shift), moved(ends[1], [0, 1], shift)]);
  }
}

/** The direction from a node in which its members leave most room. @param {string} node @returns {Point} */
function awayFrom(node) {
  const neighbours = drawn().members.flatMap(({ from, to }) => (from === node ? [to] : to === node ? [from] : []));
  const sum = neighbours.reduce(
    (/** @type {Point} */ total, other) => moved(total, heading(pixelOf(other), pixelOf(node)), 1),
    [0, 0],
  );
  return Math.hypot(...sum) < 0.1 ? [0, 1] : heading([0, 0], sum);
}

function grid() {
  const { width, height, scale } = viewport;
  if (!isFlat()) {
    /** @type {Point} */
    const corner = [40, height - 34];
    return ["x", "y", "z"].flatMap((axis) => [
      svg("path", { class: "axis", d: arrow(corner, moved(corner, directionOf(`u${axis}`), 24), 5) }),
      caption(moved(corner, directionOf(`u${axis}`), 32), axis, "tick"),
    ]);
  }
  const step = viewport.step * 10 ** Math.max(0, Math.ceil(Math.log10(FINEST_GRID / (viewport.step * scale))));
  const corners = [fromScreen([0, 0]), fromScreen([width, height])];
  const numbered = Math.ceil(44 / (step * scale));
  return [0, 1].flatMap((axis) => {
    const [low, high] = corners.map((corner) => corner[axis] / step).sort((a, b) => a - b);
    const steps = Array.from({ length: Math.min(400, high - low + 1) }, (_, k) => Math.ceil(low) + k);
    return steps.flatMap((k) => {
      if (axis === 1 && k && currentType().axes.length === 1) return [];
      const at = toScreen([k * step, k * step])[axis];
      const line = svg("path", { class: k ? "grid" : "axis", d: axis ? `M0 ${at}H${width}` : `M${at} 0V${height}` });
      const isNumbered = drawn().toScale && k % numbered === 0 && (axis ? at < height - 20 : at > 30);
      return isNumbered ? [line, caption(axis ? [16, at] : [at, height - 8], numberText(k * step), "tick")] : [line];
    });
  });
}

/** @param {string} freedom @returns {Point} */
function directionOf(freedom) {
  return heading([0, 0], seen([..."xyz"].map((axis) => Number(axis === freedom[1]))));
}

/** @param {SketchMember} member */
function memberShape(member) {
  const [start, end] = endsOf(member.name);
  const along = heading(start, end);
  const links = through([pixelOf(member.from), start]) + through([end, pixelOf(member.to)]);
  const d = (member.isSpring ? zigzag(start, end) : through([start, end])) + links;
  const side = across(along[0] < 0 || (!along[0] && along[1] > 0) ? along : [-along[0], -along[1]]);
  const hinges = member.hinges.map((node) => (node === member.from ? moved(start, along, 11) : moved(end, along, -11)));
  const isLit = shown.target?.members.includes(member.name);
  const isSelected = shown.selected?.kind === "members" && shown.selected.name === member.name;
  const isCrowded = layout.members.size > FEW && Math.hypot(end[0] - start[0], end[1] - start[1]) < SHORTEST_NAMED;
  const isNamed = isLit || isSelected || (layout.members.size <= MOST_NAMED && !isCrowded);
  // Off the middle, where the names of crossing members would meet.
  const place = moved(
    between(start, end, member.isSpring ? 0.5 : 0.37),
    side,
    member.isSpring ? 19 : 13 + 6 * Math.abs(side[0]),
  );
  return svg(
    "g",
    { "data-member": member.name, class: isLit ? "lit" : undefined },
    (isLit || isSelected) && svg("path", { d, class: isLit ? "glow" : "glow selected" }),
    svg("path", { d, class: member.isSpring ? "member spring" : "member" }),
    ...hinges.map(([cx, cy]) => svg("circle", { cx, cy, r: 4.5, class: "hinge" })),
    isNamed && caption(place, member.name, "member-name"),
  );
}

function supportShapes() {
  return drawn().supports.flatMap((support) => {
    const away = support.angle || !isFlat() ? /** @type {Point} */ ([0, 1]) : awayFrom(support.node);
    return supportParts(support, currentType().freedoms, away).map(({ d, toward }) => {
      const turn = Math.atan2(-toward[0], toward[1]) - (isFlat() ? support.angle * drawn().up : 0);
      const transform = `translate(${pixelOf(support.node).join(" ")}) rotate(${(turn * 180) / Math.PI})`;
      const shape = [svg("path", { d, class: "reach" }), svg("path", { d })];
      return svg("g", { class: "support", transform, "data-support": support.node }, ...shape);
    });
  });
}

/** @param {SketchLoad} load @returns {Point} */
function loadDirection(load) {
  if (!load.isLocal || !load.member) return directionOf(load.along);
  const along = heading(...endsOf(load.member));
  if (load.along[1] === "x") return along;
  return isFlat() ? moved([0, 0], across(along), drawn().up) : directionOf(load.along);
}

/** @param {SketchLoad} load @param {number} order Among the loads on the same node or member. */
function loadShape(load, order) {
  const [start, end] = load.member ? endsOf(load.member) : [pixelOf(load.node ?? ""), pixelOf(load.node ?? "")];
  const [first, last] = [0, 1].map((k) => between(start, end, load.over?.[k] ?? load.over?.[0] ?? 0.6));
  let shape = { d: "", label: moved(first, across(heading(start, end)), 14) };
  if (load.sizes.length > 1) shape = spreadLoad(load, first, last, order);
  else if (load.sizes.length) shape = pointLoad(load, first, order);
  const owner = {
    "data-load": load.along,
    "data-on": load.member ? "member" : "node",
    "data-name": load.member ?? load.node,
  };
  const paths = [svg("path", { d: shape.d, class: "reach" }), svg("path", { d: shape.d })];
  return svg("g", { class: "load", ...owner }, ...paths, caption(shape.label, load.caption, ""));
}

/** @param {SketchLoad} load @param {Point} at @param {number} order */
function pointLoad(load, at, order) {
  const sign = Math.sign(load.sizes[0]) * (load.along[0] === "r" && drawn().clockwise ? -1 : 1);
  if (load.along === "rz" && isFlat())
    return { d: turningArrow(at, sign, 20 + 6 * order), label: moved(at, [-0.7, -0.8], 40) };
  const direction = moved([0, 0], loadDirection(load), sign);
  const away = load.node ? awayFrom(load.node) : [0, 0];
  const isOnMember = drawn().members.some(({ from, to }) => {
    const other = heading(at, pixelOf(from === load.node ? to : from));
    return [from, to].includes(load.node ?? "") && other[0] * direction[0] + other[1] * direction[1] < -0.9;
  });
  // It pulls from the far side where pushing would hide it behind a member.
  const pulls = isOnMember && away[0] * direction[0] + away[1] * direction[1] > 0.01;
  const isOverSpread = load.member && drawn().loads.some((it) => it.member === load.member && it.sizes.length > 1);
  // Along a line of springs, it is lifted clear of them.
  const base = moved(at, [0, -1], currentType().freedoms.length === 1 && !pulls ? 34 : 0);
  const near = moved(base, direction, (pulls ? 1 : -1) * ((isOverSpread ? 50 : 7) + order * (ARROW + 16)));
  const [tail, tip] = pulls ? [near, moved(near, direction, ARROW)] : [moved(near, direction, -ARROW), near];
  const far = pulls ? tip : tail;
  const isLevel = Math.abs(direction[0]) > 0.7;
  const label = isLevel ? moved(between(near, far, 0.7), [0, -1], 13) : moved(far, heading(near, far), 9);
  return { d: (load.along[0] === "r" ? doubleArrow : arrow)(tail, tip), label };
}

/** @param {SketchLoad} load @param {Point} first @param {Point} last @param {number} order */
function spreadLoad(load, first, last, order) {
  const direction = loadDirection(load);
  const largest = load.sizes.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  const back = moved([0, 0], direction, -Math.sign(largest));
  const side = across(heading(first, last));
  const isAlong = Math.abs(side[0] * direction[0] + side[1] * direction[1]) < 0.2;
  const count = load.sizes.length - 1;
  const tips = load.sizes.map((_, k) =>
    moved(between(first, last, k / count), isAlong ? side : back, isAlong ? 10 : 4 + 42 * order),
  );
  const tails = tips.map((tip, k) => moved(tip, back, ((isAlong ? 14 : 26) * load.sizes[k]) / largest));
  const arrows = tips.map((tip, k) => (Math.abs(load.sizes[k] / largest) > 0.2 ? arrow(tails[k], tip, 6) : ""));
  const label = isAlong ? moved(tips[count / 2], side, 16) : moved(tips[count / 2], back, 36 + 8 * Math.abs(back[0]));
  return { d: arrows.join("") + (isAlong ? "" : through(tails)), label };
}

function loadShapes() {
  const { loads } = drawn();
  const place = (/** @type {SketchLoad} */ load) =>
    [load.node, load.member, load.along, load.sizes.length, load.over].join();
  return loads.map((load, k) => loadShape(load, loads.slice(0, k).filter((it) => place(it) === place(load)).length));
}

function nodeShapes() {
  const { nodes, supports } = drawn();
  return nodes.map(({ name, hasMass }) => {
    const [cx, cy] = pixelOf(name);
    const isLit = shown.target?.freedoms.some(([node]) => node === name);
    const isSelected = shown.selected?.kind === "nodes" && shown.selected.name === name;
    const isNamed = isLit || isSelected || layout.nodes.size <= MOST_NAMED;
    return svg(
      "g",
      { "data-node": name, class: isLit ? "lit" : undefined },
      (isLit || isSelected) && svg("circle", { cx, cy, r: 6, class: isLit ? "glow" : "glow selected" }),
      svg("circle", { cx, cy, r: hasMass ? 8 : 4.5, class: "node" }),
      isNamed &&
        caption(moved([cx, cy], namePlace(name), supports.some((it) => it.node === name) ? 27 : 19), name, "node-name"),
    );
  });
}

/** The diagonal that is furthest from the node's members and its support. @param {string} node @returns {Point} */
function namePlace(node) {
  const { members, supports, loads } = drawn();
  const taken = members
    .flatMap(({ from, to }) => (from === node ? [to] : to === node ? [from] : []))
    .map((other) => heading(pixelOf(node), pixelOf(other)));
  for (const support of supports.filter((it) => it.node === node)) {
    taken.push(...supportParts(support, currentType().freedoms, awayFrom(node)).map((part) => part.toward));
  }
  const loaded = members.filter(({ name }) => loads.some((load) => load.member === name && load.sizes.length > 1));
  if (loaded.some(({ from, to }) => from === node || to === node)) taken.push([0, -1]);
  /** @type {Point[]} */
  const diagonals = [
    [-0.7, -0.7],
    [0.7, -0.7],
    [-0.7, 0.7],
    [0.7, 0.7],
  ];
  const crowding = (/** @type {Point} */ [x, y]) =>
    taken.reduce((total, it) => total + Math.max(0, it[0] * x + it[1] * y), 0);
  return diagonals.reduce((best, other) => (crowding(other) < crowding(best) - 0.01 ? other : best));
}

/** An arrow with its label for each highlighted freedom, or for all. @param {boolean} showsAll */
function freedomShapes(showsAll) {
  return drawn().nodes.flatMap(({ name, labels }) =>
    currentType().freedoms.map((freedom, k) => {
      const isLit = shown.target?.freedoms.some(([node, along]) => node === name && along === freedom);
      if (!isLit && !showsAll) return null;
      const [at, direction] = [pixelOf(name), directionOf(freedom)];
      const [from, to] = freedom[0] === "r" && currentType().freedoms.length > 1 ? [44, 66] : [8, 34];
      let d = (freedom[0] === "r" ? doubleArrow : arrow)(moved(at, direction, from), moved(at, direction, to));
      let label = moved(moved(at, direction, to + 6), across(direction), -9);
      if (freedom === "rz" && isFlat())
        [d, label] = [turningArrow(at, drawn().clockwise ? -1 : 1, 15), moved(at, [-0.85, 0.5], 27)];
      const attributes = { class: isLit ? "freedom lit" : "freedom", "data-freedom": `${name}.${freedom}` };
      return svg("g", attributes, svg("path", { d }), caption(label, String(labels[k] ?? ""), ""));
    }),
  );
}

/** No member of a mechanism bends, so straight lines show it truly. @param {Motion} motion */
function motionShape(motion) {
  const { nodes, members } = drawn();
  const shifts = new Map(
    nodes.map(({ name }) => [name, seen([..."xyz"].map((axis) => motion[`${name}.u${axis}`] ?? 0))]),
  );
  const largest = Math.max(1e-12, ...[...shifts.values()].map((shift) => Math.hypot(...shift)));
  const shapeAt = (/** @type {number} */ amount) => {
    const place = (/** @type {string} */ node) =>
      moved(pixelOf(node), shifts.get(node) ?? [0, 0], (amount * SWAY) / largest);
    const dots = nodes.map(({ name }) => through([place(name), place(name)]));
    return [...members.map(({ from, to }) => through([place(from), place(to)])), ...dots].join("");
  };
  const swing = Array.from({ length: 13 }, (_, k) => shapeAt(Math.cos((k * Math.PI) / 6)));
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const animation = svg("animate", { attributeName: "d", values: swing.join(";"), dur: "2.4s", repeatCount: 12 });
  return svg("path", { class: "motion", d: shapeAt(1) }, !isStill && animation);
}

/** @param {boolean} showsFreedoms */
export function draw(showsFreedoms) {
  layOut();
  const motion = shown.isCurrent ? shown.verdict.motions[shown.motion] : undefined;
  canvas.setCurrentTime(0);
  fill(picture, [
    ...grid(),
    ...supportShapes(),
    ...drawn().members.map(memberShape),
    ...loadShapes(),
    ...nodeShapes(),
    ...freedomShapes(showsFreedoms),
    motion && motionShape(motion),
  ]);
}
