// What a search finds outside the rows in view.

import { html } from "./elements.js";
import { counted, grouped } from "./numbers.js";
import { matching } from "./search.js";

const MOST_NAMED = 5;
const MOST_LINKED = 20;

/** Such as "Ash and 3 more are ...", or nothing without `rows`. */
function told(names, rows, predicate) {
  if (rows.length === 0) return null;
  const listed = rows.slice(0, MOST_NAMED).flatMap((row, place) => [place > 0 && ", ", html("bdi", {}, names[row])]);
  const more = rows.length > MOST_NAMED && ` and ${grouped(rows.length - MOST_NAMED)} more`;
  return html("p", { class: "note" }, listed, more, rows.length > 1 ? " are " : " is ", predicate);
}

function inOtherGroups(boards, query, open) {
  const finds = boards.map((board) => ({ board, rows: matching(board.names, query) }));
  const hits = finds.filter(({ rows }) => rows.length > 0);
  if (hits.length === 0) return null;
  const link = ({ board, rows: [row, ...more] }) => {
    const found = [html("bdi", {}, board.names[row]), `, rank ${board.rank[row]}`];
    if (more.length > 0) found.push(`, and ${grouped(more.length)} more`);
    const button = html("button", { type: "button" }, html("bdi", {}, board.group.name), ": ", found);
    button.addEventListener("click", () => open(board));
    return button;
  };
  const heading = html("span", { class: "note" }, `In ${counted(hits.length, "other group")}:`);
  return html("p", { class: "controls" }, heading, hits.slice(0, MOST_LINKED).map(link));
}

/** `found` are the matches in view, or null if all rows were searched. `open(board)` switches to one of the `otherGroups`. */
export function elsewhere(board, query, found, otherGroups, open) {
  const { names, unlisted, unnamed, rows } = board;
  const [shown, active] = [new Set(found), rows && new Set(rows)];
  const missed = found ? matching(names, query).filter((row) => !shown.has(row)) : [];
  const isActive = (row) => active?.has(row) ?? true;
  const idle = missed.filter((row) => !isActive(row));
  const unknown = `Another ${counted(unnamed, "ranked item")} did not fit on this page, and cannot be searched.`;
  return [
    told(unlisted, matching(unlisted, query), "ranked, but not shown here."),
    told(names, idle, `not active on ${board.date}.`),
    told(names, missed.filter(isActive), "in another component."),
    unnamed > 0 && html("p", { class: "note" }, unknown),
    inOtherGroups(otherGroups, query, open),
  ].filter(Boolean);
}
