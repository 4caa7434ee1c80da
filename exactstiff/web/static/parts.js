// The edits that add or change a part of the structure.

import { shown, work } from "./state.js";
import { currentType, listOf, namesOf, tableOf, textOf } from "./structures.js";

/** @import { Edit, Point, Sketch, SketchMember, Table, Value } from "./types" */

const CLOSE = 1e-9;

/** Without the noise of binary fractions. @param {number} number */
export function numberText(number) {
  return String(Number(number.toPrecision(10)));
}

/** @param {string[]} taken */
function nextNumber(taken) {
  return String(Math.max(0, ...taken.map(Number).filter(Number.isInteger)) + 1);
}

/** @param {string[]} taken */
export function nextNodeName(taken) {
  const letter = [..."ABCDEFGHJKLMNPQRSTUVWXYZ"].find((name) => !taken.includes(name));
  if (/^\d+$/.test(taken[0] ?? work.firstNode)) return nextNumber(taken);
  return letter ?? `N${nextNumber(taken.map((name) => name.slice(1)))}`;
}

/** @param {string} from @param {string} to @param {string[]} taken */
export function nextMemberName(from, to, taken) {
  const name = from + to;
  if (!/^[A-Za-z]\w*$/.test(name)) return nextNumber(taken);
  let free = name;
  for (let count = 2; taken.includes(free); count += 1) free = `${name}_${count}`;
  return free;
}

/** The sketch or, while there is too little to be read as a structure, its nodes. @returns {Sketch} */
export function drawn() {
  if (shown.sketch) return shown.sketch;
  const { axes } = currentType();
  const place = (/** @type {Value} */ at) => [..."xyz"].map((axis) => Number(listOf(at)[axes.indexOf(axis)] ?? 0));
  const nodes = Object.entries(tableOf(shown.tables.nodes))
    .map(([name, at]) => ({ name, at: place(at), labels: [], hasMass: false }))
    .filter((node) => node.at.every(Number.isFinite));
  return { type: "", up: 1, clockwise: false, toScale: true, cases: [], nodes, members: [], supports: [], loads: [] };
}

/** @param {string} name @returns {Point} */
export function positionOf(name) {
  const [x, y] = drawn().nodes.find((node) => node.name === name)?.at ?? [0, 0];
  return [x, y];
}

/** @param {Point} point */
function coordinates(point) {
  return currentType().axes.length === 1 ? numberText(point[0]) : point.map(numberText);
}

/** Springs that were listed with no positions take those at which they are drawn. @returns {Edit[]} */
export function givingPositions() {
  if (!Array.isArray(shown.tables.nodes)) return [];
  return [
    { path: ["nodes"], set: Object.fromEntries(namesOf("nodes").map((it) => [it, coordinates(positionOf(it))])) },
  ];
}

/** @param {string} name @param {Point} point @returns {Edit[]} */
export function movingNode(name, point) {
  const set = coordinates(point);
  const [old, typed] = [positionOf(name), tableOf(shown.tables.nodes)[name]];
  if (!Array.isArray(set) || !Array.isArray(typed)) return [...givingPositions(), { path: ["nodes", name], set }];
  // A coordinate that stays the same keeps its symbols and its unit.
  return [{ path: ["nodes", name], set: set.map((text, k) => (text === numberText(old[k]) ? typed[k] : text)) }];
}

/** How far along a member a point is, as a share of its length, and how far off it. @param {Point} point @param {Point} start @param {Point} end */
export function against(point, start, end) {
  const [dx, dy] = [end[0] - start[0], end[1] - start[1]];
  const along = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(1, Math.max(0, along));
  return { share, gap: Math.hypot(start[0] + share * dx - point[0], start[1] + share * dy - point[1]) };
}

/** Collects the edits that draw nodes and members. */
export class Draft {
  /** @type {Edit[]} */
  edits = [];
  /** @type {string[]} What could not be done. */
  remarks = [];
  #nodes = namesOf("nodes");
  #members = namesOf("members");
  /** @type {Set<string>} */
  #split = new Set();

  /** The node that is there, or else a new one, which splits any member that it lies on. @param {Point} point */
  nodeAt(point) {
    const size = CLOSE * (1 + Math.hypot(...point));
    const there = drawn().nodes.find(({ at }) => Math.hypot(at[0] - point[0], at[1] - point[1]) < size);
    if (there) return there.name;
    const name = nextNodeName(this.#nodes);
    this.#nodes.push(name);
    this.edits.push(...(this.edits.length ? [] : givingPositions()), {
      path: ["nodes", name],
      set: coordinates(point),
    });
    for (const member of drawn().members) {
      const { gap } = against(point, positionOf(member.from), positionOf(member.to));
      if (gap < size && !member.isSpring) this.#splitAt(member, name);
    }
    return name;
  }

  /** @param {string} from @param {string} to @param {Table} fields */
  member(from, to, fields) {
    const name = nextMemberName(from, to, this.#members);
    this.#members.push(name);
    this.edits.push({ path: ["members", name], set: { from, to, ...fields } });
    return name;
  }

  /** @param {SketchMember} member @param {string} node */
  #splitAt(member, node) {
    const { from, to, hinges, ...fields } = tableOf(tableOf(shown.tables.members)[member.name]);
    const loads = listOf(shown.tables.loads)
      .map(tableOf)
      .filter((load) => load.member === member.name);
    if (this.#split.has(member.name) || ![fields, ...loads].every(isSameAllAlong)) {
      this.remarks.push(`Node ${node} is not joined to member ${member.name}, which changes along its length.`);
      return;
    }
    this.#split.add(member.name);
    /** @param {Value} end @returns {Table} */
    const half = (end) => (listOf(hinges).includes(end) ? { ...fields, hinges: [end] } : fields);
    this.edits.push({ path: ["members", member.name], set: { from, to: node, ...half(from) } });
    const second = this.member(node, member.to, half(to));
    for (const load of loads) this.edits.push({ path: ["loads"], add: { ...load, member: second } });
    if (member.name === member.from + member.to) {
      this.edits.push({ path: ["members", member.name], rename: nextMemberName(member.from, node, this.#members) });
    }
  }
}

/** Whether a member's properties, or a load on it, would mean the same on each half. @param {Table} fields */
function isSameAllAlong(fields) {
  const isUniform = (/** @type {Value} */ value) => typeof value === "string" && !/(?<![a-z])x(?![a-z])/i.test(value);
  return Object.entries(fields).every(([key, value]) => !["at", "misfit"].includes(key) && isUniform(value));
}

/** The freedoms that a word for a support holds. @returns {Record<string, string[]>} */
function supportWords() {
  const { freedoms } = currentType();
  const translations = freedoms.filter((freedom) => freedom[0] === "u");
  const whole = { [freedoms.length === translations.length && freedoms.length > 1 ? "pinned" : "fixed"]: freedoms };
  return { ...whole, fixed: freedoms, pinned: translations, roller: ["uy"] };
}

/** A support's table, with `fix` as a list of freedoms, however it is written. @param {string} node */
export function supportAt(node) {
  const given = tableOf(shown.tables.supports)[node];
  const { fix, ...rest } = typeof given === "string" || Array.isArray(given) ? { fix: given } : tableOf(given);
  const read = shown.problems.length ? undefined : drawn().supports.find((it) => it.node === node)?.fixed;
  const held = read ?? listOf(fix).flatMap((word) => supportWords()[textOf(word)] ?? [textOf(word)]);
  return { fix: currentType().freedoms.filter((freedom) => held.includes(freedom)), rest: /** @type {Table} */ (rest) };
}

/** In the shortest form that says it. @param {string} node @param {string[]} fix @param {Table} rest @returns {Edit[]} */
export function supporting(node, fix, rest = {}) {
  const path = ["supports", node];
  if (Object.keys(rest).length) return [{ path, set: fix.length ? { fix, ...rest } : rest }];
  if (!fix.length) return [{ path, remove: true }];
  const word = Object.entries(supportWords()).find(([, held]) => held.join() === fix.join());
  return [{ path, set: word ? word[0] : fix }];
}

/** @param {string} member @param {string} node @param {boolean} isHinged @returns {Edit} */
export function hinging(member, node, isHinged) {
  const path = ["members", member, "hinges"];
  const others = listOf(tableOf(tableOf(shown.tables.members)[member]).hinges).filter((end) => end !== node);
  const hinges = isHinged ? [...others, node] : others;
  return hinges.length ? { path, set: hinges } : { path, remove: true };
}
