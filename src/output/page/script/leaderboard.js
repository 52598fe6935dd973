// The table: search, sorting, the switch of components, and pages of rows. `markup.rs` writes the same rows without it.

import { byId, html, nameOf, svg } from "./elements.js";
import { counted, extent, grouped, linear, rounded, roundTicks, tickLabel } from "./numbers.js";
import { allRows, matching } from "./search.js";

const PAGE_ROWS = 100;
const PRINTED_ROWS = 2000;
const LISTED_COMPONENTS = 200;
const PIXELS_A_TICK = 55;

/** Each column's rising order. Scores compare only within a component, so they sort within it. */
const ORDERS = {
  name: ({ names }) => {
    const { compare } = new Intl.Collator(undefined, { numeric: true });
    return (a, b) => compare(names[a], names[b]);
  },
  score: ({ score, component }, sign) => {
    return (a, b) => sign * (component[a] - component[b]) || score[a] - score[b];
  },
  extra: (board) => {
    const values = board.comparisons ?? allRows(board).map((row) => lastPeriod(board, row));
    return (a, b) => values[a] - values[b];
  },
};
const FALLING_FIRST = ["score", "extra"];

export class Leaderboard {
  /** `decorate(row, tr)` may add to each row as it is made. */
  constructor(decorate) {
    this.decorate = decorate;
    this.key = "place";
    this.sign = 1;
    this.headings = [...document.querySelectorAll("th[data-key]")];
    for (const heading of this.headings) {
      const button = html("button", { type: "button" }, heading.textContent);
      button.addEventListener("click", () => this.sortBy(heading.dataset.key));
      heading.replaceChildren(button);
    }
    byId("tools").hidden = false;
    byId("search").addEventListener("input", () => this.filter());
    byId("component").addEventListener("change", () => this.filter());
    byId("previous").addEventListener("click", () => this.turn(-1));
    byId("next").addEventListener("click", () => this.turn(1));
    addEventListener("beforeprint", () => this.draw(PRINTED_ROWS));
    addEventListener("afterprint", () => this.draw());
  }

  show(board) {
    this.board = board;
    this.wholeRange = rangeOf(board, allRows(board));
    listComponents(board);
    this.sort();
  }

  sortBy(key) {
    const firstSign = FALLING_FIRST.includes(key) ? -1 : 1;
    this.sign = key === this.key ? -this.sign : firstSign;
    this.key = key;
    this.sort();
  }

  sort() {
    const { board, key, sign } = this;
    const rising = ORDERS[key]?.(board, sign);
    this.sorted = allRows(board);
    if (rising) this.sorted.sort((a, b) => sign * rising(a, b));
    else if (sign < 0) this.sorted.reverse();
    for (const heading of this.headings) {
      if (heading.dataset.key === key) heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      else heading.removeAttribute("aria-sort");
    }
    this.filter();
  }

  filter() {
    const component = Number(byId("component").value);
    const members = component ? this.sorted.filter((row) => this.board.component[row] === component) : this.sorted;
    this.found = matching(this.board, members, byId("search").value);
    this.isSearch = this.found !== members;
    this.start = 0;
    this.draw();
  }

  turn(pages) {
    const start = this.start + pages * PAGE_ROWS;
    if (start < 0 || start >= this.found.length) return;
    this.start = start;
    this.draw();
    byId("leaderboard").scrollIntoView();
  }

  draw(most = PAGE_ROWS) {
    const { board, found, start } = this;
    const rows = found.slice(start, start + most);
    // A page of near equals needs its own scale. What was searched for is seen against all items.
    const range = this.isSearch ? this.wholeRange : rangeOf(board, rows);
    fitColumns(board, rows);
    const axis = drawRuler(range);
    byId("rows").replaceChildren(...rows.map((row) => this.decorate(row, tableRow(board, row, axis))));
    byId("shown").textContent = this.describe(rows.length);
    for (const [id, isLast] of Object.entries({ previous: start === 0, next: start + most >= found.length })) {
      byId(id).hidden = found.length <= PAGE_ROWS;
      // A disabled button would drop the keyboard's focus.
      byId(id).setAttribute("aria-disabled", isLast);
    }
  }

  describe(shown) {
    const { found, start, isSearch } = this;
    if (found.length === 0) return isSearch ? "No item on this page has such a name." : "There is no item to show.";
    const all = counted(found.length, isSearch ? "matching item" : "item");
    return shown === found.length ? all : `${grouped(start + 1)} to ${grouped(start + shown)} of ${all}`;
  }
}

function listComponents({ component }) {
  const sizes = new Map();
  for (const number of component) sizes.set(number, (sizes.get(number) ?? 0) + 1);
  const option = ([number, size]) => new Option(`Component ${number} (${counted(size, "item")})`, number);
  const options = [...sizes].slice(0, LISTED_COMPONENTS).map(option);
  byId("component").replaceChildren(new Option(`All ${counted(sizes.size, "component")}`, 0), ...options);
  byId("component").hidden = sizes.size < 2;
}

const lastPeriod = ({ curves }, row) => curves.period[curves.starts[row + 1] - 1];

function rangeOf({ score, halfWidth }, rows) {
  let low = Infinity;
  let high = -Infinity;
  for (const row of rows) {
    low = Math.min(low, score[row] - (halfWidth?.[row] ?? 0));
    high = Math.max(high, score[row] + (halfWidth?.[row] ?? 0));
  }
  return extent(rows.length > 0 ? [low, high] : []);
}

function fitColumns({ rank, score, decimals }, rows) {
  const texts = { rank: (row) => String(rank[row]), score: (row) => rounded(score[row], decimals) };
  for (const [column, text] of Object.entries(texts)) {
    const longest = Math.max(0, ...rows.map((row) => text(row).length));
    byId("leaderboard").style.setProperty(`--${column}-length`, longest);
  }
}

function drawRuler(range) {
  const ruler = byId("ruler");
  const toPercent = linear(range, [0, 100]);
  const x = (value) => `${toPercent(value).toFixed(2)}%`;
  const ticks = roundTicks(range, Math.max(2, Math.floor(ruler.clientWidth / PIXELS_A_TICK)));
  const label = (tick) => svg("text", { x: x(tick), y: 16, "text-anchor": "middle" }, tickLabel(tick));
  ruler.replaceChildren(ruler.firstChild, svg("svg", { "aria-hidden": true }, ticks.map(label)));
  return { x, ticks };
}

function tableRow(board, row, axis) {
  const { decimals, halfWidth, rankLow, rankHigh, comparisons } = board;
  const score = board.score[row];
  const ranks = rankLow && html("small", {}, `${rankLow[row]}–${rankHigh[row]}`);
  const component = board.component[row] > 1 && html("small", {}, `component ${board.component[row]}`);
  const doubt = halfWidth && html("small", {}, `± ${rounded(halfWidth[row], decimals)}`);
  const extra = comparisons ? grouped(comparisons[row]) : board.curves.dates[lastPeriod(board, row)].split("T")[0];
  const extraInWords = comparisons ? counted(comparisons[row], "comparison") : `last seen ${extra}`;
  return html(
    "tr",
    { "data-row": row },
    html("td", { class: "rank" }, String(board.rank[row] || "–"), ranks),
    html("th", { class: "item", scope: "row", "data-extra": extraInWords }, nameOf(board, row), component),
    html("td", { class: "score" }, rounded(score, decimals), doubt),
    html("td", { class: "range" }, rangePicture(score, halfWidth?.[row], axis)),
    html("td", { class: "extra" }, extra),
  );
}

function rangePicture(score, halfWidth, { x, ticks }) {
  const level = { y1: "50%", y2: "50%" };
  const line =
    halfWidth === undefined
      ? svg("line", { class: "stem", x1: 0, x2: x(score), ...level })
      : svg("line", { class: "span", x1: x(score - halfWidth), x2: x(score + halfWidth), ...level });
  const grid = ticks.map((tick) => svg("line", { class: "grid", x1: x(tick), x2: x(tick), y1: 0, y2: "100%" }));
  return svg(
    "svg",
    { "aria-hidden": true },
    grid,
    line,
    svg("circle", { class: "dot", cx: x(score), cy: "50%", r: 4 }),
  );
}
