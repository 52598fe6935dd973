// What opens under an item: those next to it, and which of them it is surely above.

import { html } from "./elements.js";
import { counted, rounded } from "./numbers.js";
import { rowsOf } from "./standings.js";

const NEIGHBOURS = 3;

/** Intervals that do not overlap settle the order, however the two errors go together. */
const isSurelyAbove = ({ score, halfWidth }, a, b) => score[a] - halfWidth[a] > score[b] + halfWidth[b];

function verdict(board, row, other) {
  if (!board.halfWidth || other === row) return "";
  if (isSurelyAbove(board, other, row)) return "surely ahead";
  return isSurelyAbove(board, row, other) ? "surely behind" : "too close to tell";
}

function summary(board, row, rivals) {
  if (!board.halfWidth) return "This page has no intervals, so it cannot say which of these places are sure.";
  const behind = rivals.filter((other) => isSurelyAbove(board, row, other));
  const ahead = rivals.filter((other) => isSurelyAbove(board, other, row));
  const best = behind.length > 0 && [
    " The best that it is surely above is ",
    html("bdi", {}, board.names[behind[0]]),
    ".",
  ];
  return [
    `Of the ${counted(rivals.length - 1, "other item")} here, it is surely above ${behind.length || "none"}`,
    ` and surely below ${ahead.length || "none"}: their intervals do not overlap its own.`,
    ...(best || []),
  ];
}

export function neighboursRow(board, row, columns) {
  const { component, curves, inactive, rank, score, decimals } = board;
  // A history lists its inactive items last, with scores of other times.
  const isRival = (other) => component[other] === component[row] && !(curves && inactive[other]);
  const rivals = rowsOf(board).filter((other) => other === row || isRival(other));
  rivals.sort((a, b) => score[b] - score[a]);
  const place = rivals.indexOf(row);
  const entry = (other) =>
    html(
      "li",
      other === row ? { "aria-current": true } : {},
      html("span", {}, String(rank[other] || "–")),
      html("bdi", {}, board.names[other]),
      html("span", {}, rounded(score[other], decimals)),
      html("small", {}, verdict(board, row, other)),
    );
  const near = rivals.slice(Math.max(0, place - NEIGHBOURS), place + NEIGHBOURS + 1);
  const list = html("ul", { "aria-label": "Its neighbours" }, near.map(entry));
  const note = html("p", { class: "note" }, summary(board, row, rivals));
  return html("tr", { id: "neighbours" }, html("td", { colspan: columns }, list, note));
}
