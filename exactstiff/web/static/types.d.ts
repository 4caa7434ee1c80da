// What the server sends and takes: see sketching.py and annotating.py in api/, and editing.py.

export type Point = [number, number];
export type Span = [number, number];

export interface SketchNode {
  name: string;
  at: number[];
  labels: number[];
  hasMass: boolean;
}

export interface SketchMember {
  name: string;
  from: string;
  to: string;
  isSpring: boolean;
  hinges: string[];
}

export interface SketchSupport {
  node: string;
  fixed: string[];
  springs: string[];
  angle: number;
}

export interface SketchLoad {
  node?: string;
  member?: string;
  along: string;
  isLocal?: boolean;
  over?: number[];
  sizes: number[];
  caption: string;
}

export interface Sketch {
  type: string;
  up: number;
  clockwise: boolean;
  toScale: boolean;
  cases: string[];
  nodes: SketchNode[];
  members: SketchMember[];
  supports: SketchSupport[];
  loads: SketchLoad[];
}

/** A value of the case file, with every number as the text that was typed. */
export type Value = string | Value[] | Table;
export interface Table {
  [key: string]: Value;
}

export type Path = (string | number)[];
export type Edit = { path: Path } & ({ set: Value } | { add: Table } | { rename: string } | { remove: true });

export interface Problem {
  message: string;
  line: number | null;
  key: string;
}

export interface View {
  tables: Table | null;
  sketch: Sketch | null;
  problems: Problem[];
}

/** A freedom is a node and a direction. */
export interface Target {
  members: string[];
  freedoms: [string, string][];
}

export interface Entry {
  name: string;
  row: number;
  col: number;
  printed: string;
  verdict: string;
  explanation: string;
  right?: string;
  span?: Span;
  target: Target;
}

export interface Finding extends Entry {
  source: string;
  withWrongRows: string;
  likewise: string[];
  spoiled: number;
  spoiledIn: string[];
}

export interface Claim {
  of: string;
  name: string;
  ok: boolean;
  verdict: string;
  factor: string;
  entries: Entry[];
  span?: Span;
  key?: number;
  isEquation?: boolean;
}

export interface Unread {
  text: string;
  reason: string;
  span?: Span;
  key?: number;
}

export type Motion = Record<string, number>;

export interface Verdict {
  /** Null where there was nothing to check. */
  ok: boolean | null;
  claims: Claim[];
  findings: Finding[];
  unread: Unread[];
  remarks: string[];
  problems: Problem[];
  motions: Motion[];
}

/** The piece of working that starts `at` a place in the text, and has this `key` on the server, is `of` a quantity. */
export interface Correction {
  at: number;
  key: number;
  of: string;
}

/** All that is kept through a reload. */
export interface Work {
  name: string;
  case: string;
  working: string;
  corrections: Correction[];
  hints: boolean;
  anyConvention: boolean;
  loadCase: string;
  firstNode: string;
}

export interface Opening {
  name: string;
  case: string;
  working: string;
  title?: string;
}

export type Start = { practice: View } | { opening: Opening; isOwn: boolean; examples: Opening[] };

export interface ResultFile {
  name: string;
  content: string;
}
