// What each table of the case holds, and the edit that each of its cells makes.

import { drawn, givingPositions, nextMemberName, nextNodeName, numberText, supportAt, supporting } from "./parts.js";
import { shown } from "./state.js";
import {
  currentType,
  forceAlong,
  listOf,
  namesOf,
  pairsText,
  parsed,
  TYPES,
  tableOf,
  textOf,
  typeName,
} from "./structures.js";

/** @import { Edit, Path, Value } from "./types" */

/**
 * @typedef {object} Cell
 * @property {string} text For a tick box, empty or not.
 * @property {(text: string) => Edit[]} [change]
 * @property {Path} [path] Where the case holds it.
 * @property {string} [hint] What holds while it is empty.
 * @property {[string, string][]} [choices]
 * @property {boolean} [isTick]
 * @typedef {{ name: string, cells: Cell[], remove?: Path }} Row
 * @typedef {{ columns: string[], rows: Row[], adders?: Record<string, () => Edit[]>, note?: string }} Sheet
 */

const STIFFNESSES = ["k", "EA", "AE", "EI", "EIy", "EIz", "GJ"];

/** @param {Path} path @returns {Value | undefined} */
function valueAt(path) {
  /** @type {Value | undefined} */
  let value = shown.tables;
  for (const key of path) value = Array.isArray(value) ? value[Number(key)] : tableOf(value)[key];
  return value;
}

/** Emptying it removes the key. @param {Path} path @returns {Cell} */
function field(path, hint = "", read = parsed) {
  return {
    text: textOf(valueAt(path)),
    path,
    hint,
    change: (text) => [text ? { path, set: read(text) } : { path, remove: true }],
  };
}

/** A list, typed without its brackets. @param {Path} path @returns {Cell} */
function listField(path) {
  const read = (/** @type {string} */ text) => parsed(text.startsWith("[") ? text : `[${text}]`);
  return { ...field(path, "", read), text: listOf(valueAt(path)).map(textOf).join(", ") };
}

/** @param {Path} path @param {string[]} names @returns {Cell} */
function choice(path, names) {
  const all = new Set([...names, textOf(valueAt(path))]);
  return { ...field(path, "", String), choices: [...all].map((name) => [name, name]) };
}

/** @param {string} table @param {string} name @returns {Cell} */
function nameCell(table, name) {
  return { text: name, change: (rename) => (rename === name ? [] : [{ path: [table, name], rename }]) };
}

/** The usual columns, and then any others that these rows use. @param {string[]} usual @param {Value[]} rows */
function columnsOf(usual, rows) {
  return [...new Set([...usual, ...rows.flatMap((row) => Object.keys(tableOf(row)))])];
}

/** @returns {Sheet} */
function nodes() {
  const { axes } = currentType();
  const origin = axes.length === 1 ? "0" : axes.map(() => "0");
  /** @param {string} name @returns {Cell[]} */
  const position = (name) => {
    const path = ["nodes", name];
    const given = Array.isArray(shown.tables.nodes) ? "" : valueAt(path);
    return axes.map((axis, k) => {
      if (typeof given === "object" && !Array.isArray(given)) {
        const at = drawn().nodes.find((node) => node.name === name)?.at["xyz".indexOf(axis)] ?? 0;
        return k ? { text: drawn().toScale ? numberText(at) : "" } : field(path);
      }
      const change = (/** @type {string} */ text) => {
        const parts = axes.map((_, other) => (other === k ? text : textOf(listOf(valueAt(path))[other])) || "0");
        return [...givingPositions(), { path, set: axes.length === 1 ? parts[0] : parts }];
      };
      return { text: textOf(listOf(given)[k]), path: axes.length === 1 ? path : [...path, k], change };
    });
  };
  const rows = namesOf("nodes").map((name) => ({
    name,
    cells: [nameCell("nodes", name), ...position(name), field(["masses", name])],
    remove: ["nodes", name],
  }));
  const adding = () => [...givingPositions(), { path: ["nodes", nextNodeName(namesOf("nodes"))], set: origin }];
  return {
    columns: ["node", ...axes, "mass"],
    rows,
    adders: { "Add a node": adding },
    note: "A value may be 4, 20 ft, L/2 or 3*sqrt(2).",
  };
}

/** A member that is named for its ends, as AB is, stays so. @param {string} name @param {string} end @returns {Cell} */
function endCell(name, end) {
  const path = ["members", name];
  const change = (/** @type {string} */ node) => {
    const before = tableOf(valueAt(path));
    const [from, to] = ["from", "to"].map((key) => (key === end ? node : textOf(before[key])));
    const isNamedForEnds = name.replace(/_\d+$/, "") === textOf(before.from) + textOf(before.to);
    const others = namesOf("members").filter((other) => other !== name);
    const rename = isNamedForEnds && /^[A-Za-z]/.test(name) ? nextMemberName(from, to, others) : name;
    return [{ path: [...path, end], set: node }, ...(rename === name ? [] : [{ path, rename }])];
  };
  return { ...choice([...path, end], namesOf("nodes")), change };
}

/** For a new member: the first two nodes that are not joined yet, with neighbours in the table first. */
function nextEnds() {
  const names = namesOf("nodes");
  const members = Object.values(tableOf(shown.tables.members)).map(tableOf);
  const joined = new Set(members.flatMap(({ from, to }) => [`${from} ${to}`, `${to} ${from}`]));
  for (let gap = 1; gap < names.length; gap += 1) {
    const at = names.slice(gap).findIndex((to, k) => !joined.has(`${names[k]} ${to}`));
    if (at >= 0) return [names[at], names[at + gap]];
  }
  return names.slice(-2);
}

/** @returns {Sheet} */
function members() {
  const { properties, freedoms } = currentType();
  const defaults = tableOf(shown.tables.defaults);
  const usual = [...properties, ...(freedoms.includes("rz") ? ["hinges"] : []), "mass", "divisions"];
  const given = columnsOf([], [defaults, ...Object.values(tableOf(shown.tables.members))]);
  // An EI or a k takes the place of the usual columns, and must not be out of sight behind them.
  const keys = [...new Set(["from", "to", ...given.filter((key) => STIFFNESSES.includes(key)), ...usual, ...given])];
  const isOwn = (/** @type {string} */ key) => ["from", "to", "hinges"].includes(key);
  const every = [{ text: "all" }, ...keys.map((key) => (isOwn(key) ? { text: "" } : field(["defaults", key])))];
  const rows = namesOf("members").map((name) => {
    const cells = keys.map((key) => {
      const path = ["members", name, key];
      if (key === "hinges") return listField(path);
      return isOwn(key) ? endCell(name, key) : field(path, textOf(defaults[key]));
    });
    return { name, cells: [nameCell("members", name), ...cells], remove: ["members", name] };
  });
  const adding = () => {
    const [from, to] = nextEnds();
    return [{ path: ["members", nextMemberName(from, to, namesOf("members"))], set: { from, to } }];
  };
  return {
    columns: ["member", ...keys],
    rows: [{ name: "all members", cells: every }, ...rows],
    adders: namesOf("nodes").length > 1 ? { "Add a member": adding } : {},
    note: "The first row holds for every member that gives no value of its own.",
  };
}

/** @returns {Sheet} */
function supports() {
  const { freedoms, axes } = currentType();
  const extras = [...(axes.length > 1 ? ["angle"] : []), "springs", "settle"];
  const rows = namesOf("nodes").map((name) => {
    const ticks = freedoms.map((freedom) => {
      const change = (/** @type {string} */ text) => {
        const { fix, rest } = supportAt(name);
        return supporting(
          name,
          freedoms.filter((it) => (it === freedom ? text : fix.includes(it))),
          rest,
        );
      };
      return { text: supportAt(name).fix.includes(freedom) ? "held" : "", isTick: true, change };
    });
    const others = extras.map((key) => {
      const given = supportAt(name).rest[key];
      const change = (/** @type {string} */ text) => {
        const {
          fix,
          rest: { [key]: _, ...rest },
        } = supportAt(name);
        return supporting(name, fix, text ? { ...rest, [key]: parsed(key === "angle" ? text : `{${text}}`) } : rest);
      };
      const text = key === "angle" ? textOf(given) : pairsText(tableOf(given));
      return { text, path: ["supports", name, key], change };
    });
    return { name, cells: [{ text: name }, ...ticks, ...others] };
  });
  const note = `Tick what is held. Write a spring or a settlement as ${freedoms.at(-1)} = 500.`;
  return { columns: ["node", ...freedoms, ...extras], rows, note };
}

/** @returns {Sheet} */
function loads() {
  const { freedoms } = currentType();
  const forces = freedoms.map(forceAlong);
  const spread = freedoms
    .filter((it) => it[0] === "u" || freedoms.length === 1)
    .map((it) => (it[0] === "u" ? "w" : "t") + it[1]);
  const given = listOf(shown.tables.loads).map(tableOf);
  const onMembers = given.some((load) => load.member) ? ["at", ...spread, "over", "temperature"] : [];
  const keys = columnsOf([...forces, ...onMembers, "case"], given).filter((key) => !["node", "member"].includes(key));
  const rows = given.map((load, index) => {
    const kind = load.node === undefined ? "member" : "node";
    const on = choice(["loads", index, kind], namesOf(`${kind}s`));
    on.choices = on.choices?.map(([name]) => [name, name ? `${kind} ${name}` : "all"]);
    const cells = keys.map((key) => {
      const isUnused = kind === "node" && !(key in load) && ![...forces, "case"].includes(key);
      return isUnused ? { text: "" } : (key === "over" ? listField : field)(["loads", index, key]);
    });
    return { name: `load ${index + 1}`, cells: [on, ...cells], remove: ["loads", index] };
  });
  /** @type {Record<string, () => Edit[]>} */
  const adders = {};
  const downward = (/** @type {string[]} */ names) => names.find((name) => name[1] === "y") ?? names[0];
  const [node, member] = [namesOf("nodes").at(-1), namesOf("members").at(-1)];
  if (node) adders["Add a load on a node"] = () => [{ path: ["loads"], add: { node, [downward(forces)]: "-10" } }];
  if (member && typeName() !== "spring")
    adders["Add a load on a member"] = () => [{ path: ["loads"], add: { member, [downward(spread)]: "-10" } }];
  return { columns: ["on", ...keys], rows, adders, note: "A load per length may be w, [0, w] or a formula in x." };
}

/** @returns {Sheet} */
function general() {
  /** @type {Cell} */
  const type = {
    ...field(["type"]),
    text: typeName(),
    choices: Object.entries(TYPES).map(([name, it]) => [name, it.caption]),
  };
  /** @type {[string, Cell][]} */
  const settings = [
    ["title", field(["title"], "", String)],
    ["type", type],
    ["unit of length", field(["units", "length"])],
    ["unit of force", field(["units", "force"])],
  ];
  for (const table of ["convention", "labels", "combinations"]) {
    for (const key of Object.keys(tableOf(shown.tables[table])))
      settings.push([`${table}: ${key}`, field([table, key])]);
  }
  if (shown.tables.constraints) settings.push(["constraints", listField(["constraints"])]);
  const names = Object.keys(tableOf(shown.tables.parameters));
  const rows = [
    ...settings.map(([name, cell]) => ({ name, cells: [{ text: name }, cell] })),
    ...names.map((name) => ({
      name,
      cells: [nameCell("parameters", name), field(["parameters", name])],
      remove: ["parameters", name],
    })),
  ];
  const adding = () => {
    const name = ["L", "P", "w", "h", "a", "b"].find((it) => !names.includes(it)) ?? `p${names.length}`;
    return [{ path: ["parameters", name], set: "1" }];
  };
  return {
    columns: ["name", "value"],
    rows,
    adders: { "Add a parameter": adding },
    note: "A name with no value stays a symbol.",
  };
}

/** @type {Record<string, { caption: string, sheet: () => Sheet }>} */
export const SHEETS = {
  nodes: { caption: "Nodes", sheet: nodes },
  members: { caption: "Members", sheet: members },
  supports: { caption: "Supports", sheet: supports },
  loads: { caption: "Loads", sheet: loads },
  general: { caption: "General", sheet: general },
};
