// A history's leaderboard as it stood in any period.

import { allRows } from "./search.js";

/** The row's latest point up to the period, or -1. */
function pointUpTo({ starts, period }, row, chosen) {
  let [low, high] = [starts[row], starts[row + 1]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (period[middle] <= chosen) low = middle + 1;
    else high = middle;
  }
  return low > starts[row] ? low - 1 : -1;
}

/** The rows that are active in the period, best first, with every row's point and rank. */
function activeIn({ names, component, curves }, period) {
  const points = names.map((_, row) => pointUpTo(curves, row, period));
  const isActive = (row) => points[row] >= 0 && curves.played.places[points[row]] >= curves.activeFrom[period];
  const rows = allRows(names).filter(isActive);
  rows.sort((a, b) => component[a] - component[b] || curves.score[points[b]] - curves.score[points[a]]);
  const rank = names.map(() => 0);
  // Among only some of the items, a place would pass for a rank.
  if (!curves.hasAll) return { rows, points, rank };
  for (const [place, row] of rows.entries()) {
    const above = rows[place - 1];
    rank[row] = component[above] === component[row] ? rank[above] + 1 : 1;
  }
  return { rows, points, rank };
}

/** The board of the last period lists inactive items too. */
export function standingsIn(board, period) {
  const { dates, hasAll, score, high, played } = board.curves;
  const earlier = hasAll && period > 0 ? { date: dates[period - 1], rank: activeIn(board, period - 1).rank } : null;
  const dated = { ...board, earlier, date: dates[period] };
  if (period === dates.length - 1) return dated;
  const { rows, points, rank } = activeIn(board, period);
  return {
    ...dated,
    rows,
    rank,
    score: points.map((point) => score[point]),
    halfWidth: points.map((point) => high[point] - score[point]),
    lastSeen: { texts: played.texts, places: points.map((point) => played.places[point]) },
    inactive: [],
  };
}

/** Best first within each component. */
export const rowsOf = (board) => board.rows?.slice() ?? allRows(board.names);
