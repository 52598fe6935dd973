// The table as CSV, the same bytes as the command line writes. Names come escaped for spreadsheets already.

import { pointsOf } from "./curves.js";
import { html } from "./elements.js";

/** The browser must have begun to read the file before it is let go. */
const RELEASE_MILLISECONDS = 60_000;

/** The shortest digits that read back as the same number, in the command line's notation. */
function exact(value) {
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  if (Math.abs(value) < 1e-5 || Math.abs(value) >= 1e16) return value.toExponential();
  return Number.isInteger(value) ? value.toFixed(1) : String(value);
}

const exactCount = (count) => (Number.isInteger(count) && count < 2 ** 64 ? BigInt(count) : exact(count));

function rankingLines(board, row, name) {
  const { halfWidth, lastSeen } = board;
  const score = board.score[row];
  const cells = [board.rank[row], name, exact(score), exactCount(board.comparisons[row]), board.component[row]];
  if (halfWidth) {
    cells.push(exact(score - halfWidth[row]), exact(score + halfWidth[row]), board.rankLow[row], board.rankHigh[row]);
  }
  if (board.listsRecord) {
    cells.push(...board.record.map((counts) => exactCount(counts[row])));
    if (lastSeen) cells.push(lastSeen.texts[lastSeen.places[row]]);
    cells.push(board.provisional[row]);
  }
  return [cells];
}

function historyLines(board, row, name) {
  return pointsOf(board, row).map(({ date, score, low, high }) => [name, date, ...[score, low, high].map(exact)]);
}

export function download({ title, csvHeader, boards }) {
  const lines = [csvHeader];
  for (const board of boards) {
    const lead = board.group ? `${board.group.cell},` : "";
    const linesOf = board.curves ? historyLines : rankingLines;
    for (const [row, name] of board.names.entries()) {
      for (const cells of linesOf(board, row, board.nameCells[row] ?? name)) lines.push(lead + cells.join(","));
    }
  }
  const href = URL.createObjectURL(new Blob([lines.join("\n"), "\n"], { type: "text/csv" }));
  // The input may lie in the same folder under the title's own name.
  html("a", { href, download: `${title.slice(0, 80)} (scores).csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), RELEASE_MILLISECONDS);
}
