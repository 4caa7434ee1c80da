// What each drawing tool does at a spot, and the choices that go with it.

import { byId, fill, notify, offer, radio } from "./dom.js";
import { Draft, drawn, hinging, numberText, positionOf, supporting } from "./parts.js";
import { edit } from "./session.js";
import { on, shown, tell } from "./state.js";
import { currentType, forceAlong, isFlat, listOf, tableOf, typeName } from "./structures.js";
import { viewport } from "./viewport.js";

/** @import { Edit, Point, SketchMember, Table } from "./types" */

/**
 * @typedef {object} Spot
 * @property {Point} point On the grid, or on the node.
 * @property {string} [node]
 * @property {SketchMember} [member]
 * @property {number} share How far along the member.
 * @property {DOMStringMap} symbol The data of any support or load that is drawn there.
 */

/** @type {Record<string, { caption: string, advice: string, plan?: (spot: Spot) => Edit[] }>} */
const TOOLS = {
  select: { caption: "Select", advice: "" },
  member: { caption: "Member", advice: "Click one end, then the other, and so on. Escape stops." },
  node: { caption: "Node", advice: "Click to place a node. On a member, it splits the member.", plan: placingNode },
  support: { caption: "Support", advice: "Click a node to support it.", plan: placingSupport },
  hinge: {
    caption: "Hinge",
    advice: "Click a node, or near one end of a member. Again removes it.",
    plan: placingHinge,
  },
  load: { caption: "Load", advice: "Click a node or a member to load it.", plan: placingLoad },
  erase: { caption: "Erase", advice: "Click a node, a member, a support or a load.", plan: erasing },
};

/** @type {{ name: string, start: Point | null }} `start` is the first end of a member that is being drawn. */
export const tool = { name: "select", start: null };

const memberKind = byId("member-kind", HTMLSelectElement);
const supportKind = byId("support-kind", HTMLSelectElement);
const loadDirection = byId("load-direction", HTMLSelectElement);
let offeredFor = "";

/** @param {string} name */
export function chooseTool(name) {
  Object.assign(tool, { name, start: null });
  for (const input of byId("tools", HTMLElement).querySelectorAll("input")) input.checked = input.value === name;
  for (const option of byId("toolbar", HTMLElement).querySelectorAll("[data-tool]")) {
    option.toggleAttribute("hidden", option.getAttribute("data-tool") !== name);
  }
  let advice = TOOLS[name].advice;
  if (!isFlat()) advice = "Change it in the tables below.";
  if (name === "load" && typeName() === "spring") {
    advice = "Click a node to load it.";
    byId("load-spread", HTMLElement).hidden = true;
  }
  byId("advice", HTMLElement).textContent = advice;
  tell("highlight");
}

/** @returns {Record<string, { fix: string[], rest?: Table }>} */
function supportKinds() {
  const { freedoms } = currentType();
  const [moves, turns] = ["u", "r"].map((kind) => freedoms.filter((freedom) => freedom[0] === kind));
  const spring = { spring: { fix: [], rest: { springs: { [moves.at(-1) ?? turns[0]]: "1000" } } } };
  if (freedoms.length === 1) return { fixed: { fix: freedoms }, ...spring };
  const rollers = { roller: { fix: ["uy"] }, "roller on a wall": { fix: ["ux"] } };
  const clamps = { fixed: { fix: freedoms }, guided: { fix: freedoms.filter((freedom) => freedom !== "uy") } };
  return { pinned: { fix: moves }, ...(moves.length > 1 ? rollers : {}), ...(turns.length ? clamps : {}), ...spring };
}

function offerChoices() {
  if (offeredFor === typeName()) return;
  offeredFor = typeName();
  const { freedoms } = currentType();
  const names = Object.keys(TOOLS).filter((name) =>
    isFlat() ? name !== "hinge" || freedoms.includes("rz") : name === "select",
  );
  fill(
    byId("tools", HTMLElement),
    names.map((name) => radio("tool", name, TOOLS[name].caption, false, () => chooseTool(name))),
  );
  const kinds = { frame2d: ["beam", "bar", "spring"], beam: ["beam"], shaft: ["shaft", "spring"], spring: ["spring"] }[
    offeredFor
  ];
  offer(
    memberKind,
    (kinds ?? ["bar", "spring"]).map((kind) => [kind, kind]),
    "",
  );
  offer(
    supportKind,
    Object.keys(supportKinds()).map((kind) => [kind, kind]),
    "",
  );
  /** @type {[string, string][]} */
  const directions = [
    ["-uy", "↓ down"],
    ["+uy", "↑ up"],
    ["+ux", "→ right"],
    ["-ux", "← left"],
    ["+rz", "↺ anticlockwise"],
    ["-rz", "↻ clockwise"],
    ["+rx", "torque along x"],
    ["-rx", "torque against x"],
  ];
  offer(
    loadDirection,
    directions.filter(([value]) => freedoms.includes(value.slice(1))),
    "",
  );
  chooseTool(names.includes(tool.name) ? tool.name : "select");
}

/** @param {() => Spot} find It is called again in the edit's turn, when earlier edits have been drawn. */
export function useTool(find) {
  const { plan } = TOOLS[tool.name];
  if (plan) {
    edit(() => plan(find()));
    return;
  }
  const { node, member, point } = find();
  if (tool.name === "member") {
    drawMemberTo(point);
    return;
  }
  if (node) shown.selected = { kind: "nodes", name: node };
  else shown.selected = member ? { kind: "members", name: member.name } : null;
  tell("highlight");
}

/** @param {Point} end */
function drawMemberTo(end) {
  const { start } = tool;
  const isSameSpot = start?.join() === end.join();
  tool.start = isSameSpot ? null : end;
  if (!start || isSameSpot) return;
  /** @type {Table} */
  const fields = {};
  if (memberKind.value === "spring" && !tableOf(shown.tables.defaults).k) fields.k = "1000";
  if (memberKind.value === "bar" && typeName() === "frame2d") fields.kind = "bar";
  edit(() => {
    const draft = new Draft();
    const [from, to] = [draft.nodeAt(start), draft.nodeAt(end)];
    const twin = drawn().members.find((it) => [it.from, it.to].sort().join() === [from, to].sort().join());
    // Springs and bars in a line may stand side by side.
    if (!twin || currentType().freedoms.length === 1) draft.member(from, to, fields);
    return finished(draft);
  });
}

/** @param {Draft} draft */
function finished(draft) {
  if (draft.remarks.length) notify(draft.remarks.join(" "));
  return draft.edits;
}

/** @param {Spot} spot */
function placingNode({ point }) {
  const draft = new Draft();
  draft.nodeAt(point);
  return finished(draft);
}

/** @param {Spot} spot */
function placingSupport({ node, member, point }) {
  if (!node && !member) return [];
  const draft = new Draft();
  const { fix, rest } = supportKinds()[supportKind.value];
  const supported = node ?? draft.nodeAt(point);
  return [...finished(draft), ...supporting(supported, fix, rest)];
}

/** @param {Spot} spot */
function placingHinge({ node, member, share }) {
  if (!node) {
    const end = share < 0.5 ? member?.from : member?.to;
    return member && end ? [hinging(member.name, end, !member.hinges.includes(end))] : [];
  }
  const meeting = drawn().members.filter((it) => !it.isSpring && [it.from, it.to].includes(node));
  if (meeting.some((it) => it.hinges.includes(node))) return meeting.map((it) => hinging(it.name, node, false));
  // One member keeps hold of the node, so that its rotation stays defined. A support that holds it does as well.
  const isHeld = drawn().supports.some((it) => it.node === node && it.fixed.includes("rz"));
  return meeting.slice(meeting.length > 1 && !isHeld ? 1 : 0).map((it) => hinging(it.name, node, true));
}

/** @param {Spot} spot @returns {Edit[]} */
function placingLoad({ node, member, share }) {
  const freedom = loadDirection.value.slice(1);
  const typed = byId("load-size", HTMLInputElement).value.trim() || "1";
  const isFlipped = (freedom === "uy" && drawn().up < 0) || (freedom[0] === "r" && drawn().clockwise);
  const isNegative = loadDirection.value.startsWith("-") !== isFlipped;
  const size = isNegative ? `-${/(?<![\d.][eE]|\^)[-+]/.test(typed) ? `(${typed})` : typed}` : typed;
  if (node) return [{ path: ["loads"], add: { node, [forceAlong(freedom)]: size } }];
  if (member?.isSpring) notify("A spring takes no load along it. Click one of its nodes.");
  if (!member || member.isSpring) return [];
  if (byId("load-spread", HTMLSelectElement).value === "spread" && freedom !== "rz") {
    return [{ path: ["loads"], add: { member: member.name, [(freedom[0] === "u" ? "w" : "t") + freedom[1]]: size } }];
  }
  const [start, end] = [positionOf(member.from), positionOf(member.to)];
  const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
  const distance = Math.min(Math.round((2 * share * length) / viewport.step), Math.floor((2 * length) / viewport.step));
  return [
    {
      path: ["loads"],
      add: { member: member.name, at: numberText((distance * viewport.step) / 2), [forceAlong(freedom)]: size },
    },
  ];
}

/** @param {Spot} spot @returns {Edit[]} */
function erasing({ node, member, symbol }) {
  if (symbol.load !== undefined && !node) return erasingLoad(symbol.on ?? "", symbol.name ?? "", symbol.load);
  if (symbol.support && !node) return [{ path: ["supports", symbol.support], remove: true }];
  if (node) return [{ path: ["nodes", node], remove: true }];
  return member ? [{ path: ["members", member.name], remove: true }] : [];
}

/** The last such load. @param {string} kind @param {string} name @param {string} freedom @returns {Edit[]} */
function erasingLoad(kind, name, freedom) {
  const keys = freedom
    ? [forceAlong(freedom), (freedom[0] === "u" ? "w" : "t") + freedom[1]]
    : ["temperature", "gradient", "misfit"];
  const loads = listOf(shown.tables.loads).map(tableOf);
  const index = loads.findLastIndex((load) => load[kind] === name && keys.some((key) => key in load));
  if (index < 0) return [];
  const components = Object.keys(loads[index]).filter((key) => /^[fmwt][xyz]$/.test(key));
  const key = components.find((it) => keys.includes(it));
  return [{ path: key && components.length > 1 ? ["loads", index, key] : ["loads", index], remove: true }];
}

export function setUpTools() {
  on(["view"], offerChoices);
  on(["opened"], () => chooseTool("select"));
}
