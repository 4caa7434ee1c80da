// The verdict: a headline, each mistake once, and all that was and was not checked.

import { button, byId, counted, fill, html, offer, sentence } from "./dom.js";
import { amend } from "./session.js";
import { highlight, on, shown, work } from "./state.js";
import { isFlat, namesOf } from "./structures.js";
import { showLine } from "./tables.js";
import { reveal } from "./working.js";

/** @import { Claim, Finding, Problem, Unread } from "./types" */

const MOST_LISTED = 30;
const LARGEST_GRID = 400;
/** @type {Record<string, string>} */
const WORDS = { exact: "right", drift: "near", carried: "follows", slip: "slip" };

const list = byId("findings", HTMLElement);
const hints = byId("hints", HTMLInputElement);
const anyConvention = byId("any-convention", HTMLInputElement);
const loadCase = byId("load-case", HTMLSelectElement);

function isBlank() {
  return shown.isEditable && !namesOf("members").length && shown.problems.length > 0;
}

/** @returns {[string, string, string]} A tone, a headline and a line under it. */
function headline() {
  const { ok, claims, findings, unread, problems, motions } = shown.verdict;
  if (motions.length) return ["fail", "A mechanism", "It can move as the drawing shows. Add a support or a member."];
  if (isBlank() && !isFlat()) return ["idle", "Enter a structure", "Add nodes in their table, and then members."];
  if (isBlank()) return ["idle", "Draw a structure", "Choose Member and click on the grid, or fill in the tables."];
  if (problems.length) return ["fault", "Not checked yet", "Nothing that you typed is lost."];
  if (ok === null) {
    if (shown.isPractice) return ["idle", "Your turn", "Type or paste your working. It is checked as you go."];
    if (!shown.sketch?.supports.length) return ["idle", "No supports yet", "Its matrices can be checked already."];
    return ["idle", "Ready for your working", "Type or paste it, and it is checked as you go."];
  }
  const pieces = work.working.trim()
    ? counted(claims.length + unread.length, "piece")
    : counted(claims.length + unread.length, "claim");
  const share = `Checked ${claims.length} of ${pieces} ${work.working.trim() ? "of working" : "in the case file"}.`;
  if (findings.length) {
    const spoiled = findings.reduce((total, finding) => total + finding.spoiled, 0);
    const later = spoiled ? `${counted(spoiled, "later entry merely follows", "later entries merely follow")}. ` : "";
    return ["fail", counted(findings.length, "slip"), later + share];
  }
  if (claims.some((claim) => !claim.ok)) return ["fail", "Not all right", share];
  return unread.length ? ["partial", "Right as far as checked", share] : ["pass", "All right", share];
}

/** @param {number} offset */
function lineAt(offset) {
  return `line ${work.working.slice(0, offset).split("\n").length}`;
}

/** @param {Finding} finding @param {number} index */
function findingCard(finding, index) {
  const { explanation, likewise, spoiled, spoiledIn, span } = finding;
  const names = spoiledIn.slice(0, 5).join(", ") + (spoiledIn.length > 5 ? " and more" : "");
  const choose = () => {
    for (const other of list.querySelectorAll(".finding")) other.setAttribute("aria-pressed", String(other === card));
    if (span && shown.isCurrent) reveal(span, false);
    highlight(finding.target);
  };
  const card = html(
    "button",
    { type: "button", class: "card finding", "aria-pressed": "false", click: choose },
    html(
      "span",
      { class: "kicker" },
      index ? `Slip ${index + 1}` : "First slip",
      html("span", {}, span ? lineAt(span[0]) : finding.source),
    ),
    comparison(finding),
    explanation && html("span", { class: "why" }, sentence(explanation)),
    likewise.length > 0 &&
      !finding.withWrongRows &&
      html(
        "span",
        { class: "note" },
        `Likewise ${likewise.length > 3 ? `${likewise.length} more entries` : likewise.join(", ")}.`,
      ),
    spoiled > 0 &&
      html("span", { class: "note" }, `This spoils ${counted(spoiled, "later entry", "later entries")}, in ${names}.`),
  );
  return card;
}

/** @param {Finding} finding */
function comparison({ name, printed, right, withWrongRows }) {
  if (withWrongRows) return html("span", { class: "compare" }, html("b", {}, withWrongRows), " has the wrong rows.");
  return html(
    "span",
    { class: "compare" },
    html("b", {}, name),
    " reads ",
    html("mark", { class: "slip" }, printed),
    right ? " but should be " : ", which is wrong.",
    right && html("mark", { class: "exact" }, right),
  );
}

/** @param {Problem} problem */
function problemCard({ message, line, key }) {
  const isInCase = line && !shown.isPractice && (key || shown.problems.some((it) => it.message === message));
  const place = [isInCase && `Case file, line ${line}`, key].filter(Boolean).join(": ");
  const parts = [place && html("span", { class: "kicker" }, place), html("span", { class: "why" }, sentence(message))];
  if (!isInCase) return html("p", { class: "card problem" }, ...parts);
  return html("button", { type: "button", class: "card problem", click: () => showLine(line) }, ...parts);
}

function motionCards() {
  return shown.verdict.motions.slice(0, MOST_LISTED).map((motion, index) => {
    const names = Object.keys(motion).sort((a, b) => Math.abs(motion[b]) - Math.abs(motion[a]));
    const amounts = names.slice(0, 8).map((name) => `${name}\u00a0=\u00a0${Number(motion[name].toPrecision(3))}`);
    const choose = () => {
      shown.motion = index;
      highlight({ members: [], freedoms: names.map((name) => [name.slice(0, -3), name.slice(-2)]) });
    };
    const parts = [
      html("span", { class: "kicker" }, `Motion ${index + 1}`),
      `Free to move, in proportion: ${amounts.join(", ")}`,
    ];
    return html("button", { type: "button", class: "card finding", click: choose }, ...parts);
  });
}

/** @param {Unread} item */
function unreadItem({ text, reason, span }) {
  const place = span && button(lineAt(span[0]), () => reveal(span, true), { class: "link" });
  return html("li", {}, place, span && ": ", html("b", {}, text), `: ${reason}.`);
}

/** A claim from the case file has no text to be marked in, so its entries are shown here. @param {Claim} claim */
function entryGrid({ entries, factor }) {
  if (entries.length > LARGEST_GRID) return null;
  const columns = [...new Set(entries.map((entry) => entry.col))].sort((a, b) => a - b);
  const rows = [...Map.groupBy(entries, (entry) => entry.row).values()].map((row) => {
    const cells = columns.map((column) => row.find((entry) => entry.col === column));
    return html(
      "tr",
      {},
      ...cells.map((it) =>
        html("td", {}, it && html("mark", { class: it.verdict, title: it.explanation }, it.printed)),
      ),
    );
  });
  return html("div", { class: "entries" }, factor && `${factor} ×`, html("table", {}, html("tbody", {}, ...rows)));
}

/** @param {Claim} claim */
function claimItem(claim) {
  const { span, entries } = claim;
  const choose = () => {
    if (span && shown.isCurrent) reveal(entries[0]?.span ?? span, false);
    highlight(entries[0]?.target ?? null);
  };
  const where = html("span", { class: "note" }, span ? lineAt(span[0]) : claim.name);
  const word = html("mark", { class: claim.verdict }, WORDS[claim.verdict]);
  return html(
    "li",
    {},
    html("div", { class: "claim" }, button(claim.of, choose, { class: "link" }), where, word),
    !span && entryGrid(claim),
  );
}

/** It stays open or shut from one verdict to the next. @param {string} name @param {Node[]} items @param {boolean} isOpen */
function section(name, items, isOpen) {
  if (!items.length) return null;
  const open = list.querySelector(`details[data-name="${name}"]`)?.hasAttribute("open") ?? isOpen;
  return html(
    "details",
    { "data-name": name, open },
    html("summary", {}, `${name} (${items.length})`),
    html("ul", {}, ...items),
  );
}

function render() {
  const { claims, findings, unread, remarks, problems, motions } = shown.verdict;
  const [tone, title, line] = headline();
  const status = byId("status", HTMLElement);
  // A screen reader would otherwise repeat it at every key.
  if (status.textContent !== title + line) fill(status, [html("strong", {}, title), html("span", {}, line)]);
  status.className = tone;
  Object.assign(byId("glance", HTMLElement), { className: tone, textContent: title });
  const near = claims.flatMap((claim) => claim.entries).filter((entry) => entry.verdict === "drift");
  fill(list, [
    ...motionCards(),
    ...(motions.length || isBlank() ? [] : problems.slice(0, MOST_LISTED).map(problemCard)),
    ...findings.slice(0, MOST_LISTED).map(findingCard),
    findings.length > MOST_LISTED && html("p", { class: "note" }, `And ${findings.length - MOST_LISTED} more.`),
    section("Not checked", unread.map(unreadItem), true),
    section(
      "Remarks",
      remarks.map((remark) => html("li", {}, sentence(remark))),
      true,
    ),
    section(
      "Near, not exact",
      near.map((entry) => html("li", {}, sentence(entry.explanation))),
      false,
    ),
    section("Checked", claims.map(claimItem), true),
  ]);
  highlight(findings[0]?.target ?? null);
}

export function setUpVerdict() {
  on(["verdict"], render);
  on(["work"], () => {
    [hints.checked, anyConvention.checked] = [work.hints, work.anyConvention];
    hints.setAttribute("aria-checked", String(work.hints));
  });
  on(["view"], () => {
    const cases = shown.sketch?.cases ?? [];
    byId("load-cases", HTMLElement).hidden = !cases.length;
    offer(
      loadCase,
      ["", ...cases].map((name) => [name, name || "all together"]),
      work.loadCase,
    );
  });
  hints.addEventListener("change", () => amend({ hints: hints.checked }));
  anyConvention.addEventListener("change", () => amend({ anyConvention: anyConvention.checked }));
  loadCase.addEventListener("change", () => amend({ loadCase: loadCase.value }));
}
