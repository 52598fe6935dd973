// The rows of the table, and the ruler above them. `markup.rs` writes the same rows without the script.

import { byId, html, nameOf, svg } from "./elements.js";
import { extent, linear, rounded, roundTicks, spacedTicks, tickLabel } from "./numbers.js";

const PIXELS_A_TICK = 55;

export function rangeOf({ score, halfWidth }, rows) {
  let low = Infinity;
  let high = -Infinity;
  for (const row of rows) {
    low = Math.min(low, score[row] - (halfWidth?.[row] ?? 0));
    high = Math.max(high, score[row] + (halfWidth?.[row] ?? 0));
  }
  return extent(rows.length > 0 ? [low, high] : []);
}

export function fitColumns({ rank, score, decimals }, extras, rows) {
  const texts = { rank: (row) => String(rank[row]), score: (row) => rounded(score[row], decimals) };
  for (const { key, text } of extras) texts[key] = text;
  for (const [column, text] of Object.entries(texts)) {
    const longest = Math.max(0, ...rows.map((row) => text(row).length));
    byId("leaderboard").style.setProperty(`--${column}-length`, longest);
  }
}

export function drawRuler(range) {
  const ruler = byId("ruler");
  const room = Number.parseFloat(getComputedStyle(ruler).paddingRight);
  const width = ruler.clientWidth - 2 * room;
  const toPercent = linear(range, [0, 100]);
  const x = (value) => `${toPercent(value).toFixed(2)}%`;
  const most = Math.max(2, Math.floor(width / PIXELS_A_TICK));
  // One tick gives no scale.
  const ticks = [most, most + 2].map((count) => roundTicks(range, count)).find(({ length }) => length > 1) ?? [];
  const labelled = spacedTicks(ticks, tickLabel, linear(range, [room, room + width]), ruler.clientWidth);
  const label = (tick) => svg("text", { x: x(tick), y: 16, "text-anchor": "middle" }, tickLabel(tick));
  ruler.replaceChildren(ruler.firstChild, svg("svg", { "aria-hidden": true }, labelled.map(label)));
  return { x, ticks };
}

export function tableRow(board, row, extras, axis) {
  const { decimals, halfWidth, rankLow, rankHigh } = board;
  const score = board.score[row];
  const ranks = rankLow && html("small", {}, `${rankLow[row]}–${rankHigh[row]}`);
  const doubt = halfWidth && html("small", {}, `± ${rounded(halfWidth[row], decimals)}`);
  const name = html("button", { type: "button", "aria-expanded": false }, nameOf(board, row));
  const inWords = extras.map(({ words }) => words(row)).join(" · ");
  return html(
    "tr",
    { "data-row": row, "data-extra": inWords },
    html("td", { class: "rank" }, movement(board, row), String(board.rank[row] || "–"), ranks),
    html("th", { class: "item", scope: "row", "data-extra": inWords }, name, marks(board, row)),
    html("td", { class: "score" }, rounded(score, decimals), doubt),
    html("td", { class: "range" }, rangePicture(score, halfWidth?.[row], axis)),
    extras.map(({ text }) => html("td", { class: "extra" }, text(row))),
  );
}

function marks({ component, provisional, inactive }, row) {
  const words = [
    component[row] > 1 && `component ${component[row]}`,
    provisional[row] && "provisional",
    inactive[row] && "inactive",
  ].filter(Boolean);
  return words.length > 0 && html("small", {}, words.join(", "));
}

/** The stylesheet draws it, so that the cell's text is the rank alone. */
function movement({ earlier, rank }, row) {
  if (!earlier || rank[row] === 0 || earlier.rank[row] === rank[row]) return null;
  const mark = (kind, shown, spoken) => {
    return html("span", { class: `moved ${kind}`, role: "img", "aria-label": spoken, "data-shown": shown });
  };
  if (earlier.rank[row] === 0) return mark("new", "new", "new");
  const places = earlier.rank[row] - rank[row];
  return places > 0 ? mark("up", `▲${places}`, `up ${places}`) : mark("down", `▼${-places}`, `down ${-places}`);
}

function rangePicture(score, halfWidth, { x, ticks }) {
  const level = { y1: "50%", y2: "50%" };
  const line =
    halfWidth === undefined
      ? svg("line", { class: "stem", x1: 0, x2: x(score), ...level })
      : svg("line", { class: "span", x1: x(score - halfWidth), x2: x(score + halfWidth), ...level });
  const grid = ticks.map((tick) => svg("line", { class: "grid", x1: x(tick), x2: x(tick), y1: 0, y2: "100%" }));
  const dot = svg("circle", { class: "dot", cx: x(score), cy: "50%", r: 4 });
  return svg("svg", { "aria-hidden": true }, grid, line, dot);
}
