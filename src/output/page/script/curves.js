// A history's curves, for the items that the reader ticks in the leaderboard.

import { recall, recallAll, remember } from "./address.js";
import { byId, html, svg } from "./elements.js";
import { dayOf, extent, linear, momentOf, rounded, roundTicks } from "./numbers.js";
import { frame, linearAxis } from "./plots.js";
import { standingsIn } from "./standings.js";

/** As many as the stylesheet has colours. */
const MOST_CURVES = 8;
const FIRST_CURVES = 3;
const PIXELS_A_DATE = 90;
const MINUTE_STEPS = [1, 5, 15, 30, 60, 180, 360, 720];
const MINUTES_A_DAY = 1440;
const MONTH_STEPS = [1, 2, 3, 6];
const DAYS_A_MONTH = 30.44;

export class Curves {
  /** `showStandings(board)` gets the table of each date that the reader picks. */
  constructor(showStandings) {
    this.showStandings = showStandings;
    /** Each picked row's colour, which it keeps while others come and go. */
    this.colours = new Map();
    document.body.classList.add("history");
    byId("curves").hidden = false;
    byId("day").addEventListener("input", () => this.pickDate());
    // Only a press picks a date, or the pointer would change it on its way to the table.
    byId("chart").addEventListener("click", (event) => this.follow(event));
    byId("chart").addEventListener("pointermove", (event) => event.buttons === 1 && this.follow(event));
    addEventListener("resize", () => this.draw());
  }

  /** Returns the board for the table. */
  show(board) {
    this.board = board;
    const { names, curves } = board;
    const asked = recallAll("curve").map((name) => names.indexOf(name));
    const rows = asked.length > 0 ? asked.filter((row) => row >= 0) : names.slice(0, FIRST_CURVES).keys();
    this.colours = new Map([...rows].slice(0, MOST_CURVES).map((row, colour) => [row, colour]));
    const last = curves.dates.length - 1;
    const period = curves.dates.indexOf(recall("date"));
    Object.assign(byId("day"), { min: 0, max: last, value: period < 0 ? last : period });
    this.draw();
    return standingsIn(board, Number(byId("day").value));
  }

  pickDate() {
    const period = Number(byId("day").value);
    const { dates } = this.board.curves;
    remember({ date: period < dates.length - 1 ? dates[period] : null, page: null });
    this.drawCursor();
    this.showStandings(standingsIn(this.board, period));
  }

  /** Puts a checkbox before the name in a row of the leaderboard. */
  decorate(row, tableRow) {
    const box = html("input", { type: "checkbox", "aria-label": this.board.names[row] });
    box.checked = this.colours.has(row);
    box.addEventListener("change", () => this.toggle(row));
    tableRow.querySelector(".item").prepend(box);
    return tableRow;
  }

  toggle(row) {
    const { colours } = this;
    if (!colours.delete(row)) {
      if (colours.size === MOST_CURVES) colours.delete(colours.keys().next().value);
      const taken = [...colours.values()];
      let colour = 0;
      while (taken.includes(colour)) colour += 1;
      colours.set(row, colour);
    }
    const names = [...colours.keys()].map((picked) => this.board.names[picked]);
    // No item has an empty name, so that stands for no curve at all.
    remember({ curve: names.length > 0 ? names : "" });
    for (const tableRow of byId("rows").querySelectorAll("[data-row]")) {
      tableRow.querySelector("input").checked = colours.has(Number(tableRow.dataset.row));
    }
    this.draw();
  }

  draw() {
    const { board } = this;
    const rows = [...this.colours.keys()];
    const points = rows.flatMap((row) => pointsOf(board, row));
    const days = [board.curves.days[0], board.curves.days.at(-1)];
    const [lowest, highest] = extent(points.flatMap(({ low, high }) => [low, high]));
    const room = (highest - lowest) / 20;
    const scores = [lowest - room, highest + room];
    const width = byId("chart").clientWidth;
    const size = { width, height: Math.min(440, Math.max(260, 0.6 * width)) };
    const description = `The scores of ${rows.map((row) => board.names[row]).join(", ") || "no item"} over time`;
    const { picture, x, y } = frame(size, dateAxis(days, width), linearAxis(scores, board.curves.axis), description);
    picture.append(...rows.map((row) => this.coloured(row, curve(pointsOf(board, row), x, y))));
    this.cursor = svg("line", { class: "guide", y1: y(scores[0]), y2: y(scores[1]) });
    this.x = x;
    this.dayAt = linear(days.map(x), days);
    picture.append(this.cursor);
    byId("chart").replaceChildren(picture);

    byId("legend").replaceChildren(...rows.map((row) => this.legendEntry(row)));
    const isMixed = new Set(rows.map((row) => board.component[row])).size > 1;
    byId("curves-help").textContent = isMixed
      ? "No chain of comparisons links some of these items, so their curves do not compare."
      : `Tick up to ${MOST_CURVES} items in the leaderboard. Each band is a 95% interval.`;
    this.drawCursor();
  }

  coloured(row, element) {
    element.style.setProperty("--curve", `var(--curve-${this.colours.get(row)})`);
    return element;
  }

  legendEntry(row) {
    const name = html("bdi", {}, this.board.names[row]);
    const button = html("button", { type: "button", title: "Remove this curve" }, name, html("small", {}));
    button.addEventListener("click", () => {
      this.toggle(row);
      (byId("legend").querySelector("button") ?? byId("day")).focus();
    });
    return this.coloured(row, html("li", {}, button));
  }

  follow({ clientX }) {
    const pointed = this.dayAt(clientX - byId("chart").getBoundingClientRect().left);
    byId("day").value = this.board.curves.days.findLastIndex((day) => day <= pointed);
    this.pickDate();
  }

  /** The legend gives each item's latest score up to the chosen day. */
  drawCursor() {
    const chosen = Number(byId("day").value);
    const { days, dates } = this.board.curves;
    for (const end of ["x1", "x2"]) this.cursor.setAttribute(end, this.x(days[chosen]));
    byId("date").textContent = dates[chosen].replace("T", " ");
    byId("day").setAttribute("aria-valuetext", byId("date").textContent);
    const figures = byId("legend").querySelectorAll("small");
    for (const [place, row] of [...this.colours.keys()].entries()) {
      const latest = pointsOf(this.board, row).findLast(({ period }) => period <= chosen);
      figures[place].textContent = latest ? rounded(latest.score, this.board.decimals) : "–";
    }
  }
}

export function pointsOf({ curves }, row) {
  const { starts, days, dates, score, low, high } = curves;
  const point = (at) => {
    const period = curves.period[at];
    return { period, day: days[period], date: dates[period], score: score[at], low: low[at], high: high[at] };
  };
  return Array.from({ length: starts[row + 1] - starts[row] }, (_, k) => point(starts[row] + k));
}

function curve(points, x, y) {
  const trace = (height) => points.map((point) => `${x(point.day).toFixed(1)},${y(point[height]).toFixed(1)}`);
  const line = trace("score");
  const last = points.at(-1);
  return svg(
    "g",
    {},
    svg("polygon", { class: "band", points: [...trace("low"), ...trace("high").reverse()].join(" ") }),
    svg("polyline", { class: "line", points: line.join(" ") }),
    svg("circle", { class: "line", cx: x(last.day), cy: y(last.score), r: 2 }),
  );
}

/** Ticks on minutes, days, months or years, whichever fit. */
function dateAxis(range, width) {
  const most = Math.max(2, Math.floor(width / PIXELS_A_DATE));
  const daysATick = (range[1] - range[0]) / most;
  const axis = (ticks, label) => ({
    range,
    title: "",
    ticks: ticks.filter((day) => day >= range[0] && day <= range[1]),
    label,
  });
  const dateOf = (day) => momentOf(day)[0];

  const minutes = MINUTE_STEPS.find((step) => step >= daysATick * MINUTES_A_DAY);
  if (minutes) {
    const step = minutes / MINUTES_A_DAY;
    const ticks = Array.from({ length: most + 1 }, (_, k) => (Math.ceil(range[0] / step) + k) * step);
    const timeOf = (day) => momentOf(day)[1].slice(0, "00:00".length);
    return axis(ticks, (day) => (timeOf(day) === "00:00" ? dateOf(day) : timeOf(day)));
  }
  if (daysATick < DAYS_A_MONTH / 2) return axis(roundTicks(range, most, 1), dateOf);

  const [firstYear, lastYear] = range.map((day) => Number.parseInt(dateOf(day), 10));
  const months = MONTH_STEPS.find((step) => step >= daysATick / DAYS_A_MONTH);
  if (months) {
    const ticks = Array.from({ length: ((lastYear + 1 - firstYear) * 12) / months }, (_, k) =>
      dayOf(firstYear, k * months),
    );
    return axis(ticks, (day) => dateOf(day).slice(0, -"-01".length));
  }
  const years = roundTicks([firstYear, lastYear + 1], most, 1);
  return axis(
    years.map((year) => dayOf(year, 0)),
    (day) => dateOf(day).slice(0, -"-01-01".length),
  );
}
