// Two chosen items, and what to expect when they meet.

import { byId, html, nameOf, svg } from "./elements.js";
import { percent, rounded } from "./numbers.js";
import { predict } from "./predict.js";
import { allRows, matching, rowNamed } from "./search.js";

const SUGGESTIONS = 50;

export class HeadToHead {
  constructor() {
    this.fields = [byId("first"), byId("second")];
    this.chosen = [];
    for (const field of this.fields) {
      field.addEventListener("focus", () => field.select());
      field.addEventListener("input", () => {
        this.suggest(field, field.value);
        this.draw();
      });
    }
    byId("venue").addEventListener("change", () => this.draw());
  }

  show(board) {
    this.board = board;
    this.chosen = [];
    const predicts = Boolean(board.predictor) && board.names.length > 1;
    document.body.classList.toggle("predicts", predicts);
    byId("head-to-head").hidden = !predicts;
    byId("to-head-to-head").hidden = !predicts;
    if (!predicts) return;
    byId("venue").hidden = board.predictor.homeEdge === null;
    for (const [row, field] of this.fields.entries()) {
      field.value = board.names[row];
      this.suggest(field, "");
    }
    this.draw();
  }

  /** Marks a row of the leaderboard if it is one of the two. */
  decorate(row, tableRow) {
    tableRow.classList.toggle("chosen", this.chosen.includes(row));
    return tableRow;
  }

  suggest(field, typed) {
    const rows = matching(this.board, allRows(this.board), typed).slice(0, SUGGESTIONS);
    field.list.replaceChildren(...rows.map((row) => html("option", { value: this.board.names[row] })));
  }

  draw() {
    const { board } = this;
    this.chosen = this.fields.map((field) => rowNamed(board, field.value));
    for (const tableRow of byId("rows").children) this.decorate(Number(tableRow.dataset.row), tableRow);
    const [a, b] = this.chosen;
    const obstacle = obstacleTo(board, a, b);
    const parts = obstacle ? [html("p", { class: "note" }, obstacle)] : outlook(board, a, b);
    byId("outlook").replaceChildren(...parts);
  }
}

function obstacleTo({ component }, a, b) {
  if (a === undefined || b === undefined) {
    return `Type the name of the ${a === undefined ? "first" : "second"} item as the leaderboard has it.`;
  }
  if (a === b) return "Choose two different items.";
  return component[a] !== component[b] && "No chain of comparisons links these two, so nothing can be predicted.";
}

function outlook(board, a, b) {
  const { margin, win, outright, draw } = predict(board, a, b, Number(byId("venue").value));
  const results = [
    { kind: "win", chance: outright, label: nameOf(board, a) },
    { kind: "draw", chance: draw ?? 0, label: "Draw" },
    { kind: "loss", chance: 1 - outright - (draw ?? 0), label: nameOf(board, b) },
  ].filter(({ kind }) => kind !== "draw" || board.predictor.evenDraw > 0);
  const figure = ({ kind, chance, label }) => {
    return html("p", { class: kind }, html("data", { id: `chance-${kind}`, value: chance }, percent(chance)), label);
  };

  const facts = html("dl", {});
  const add = (term, ...text) => facts.append(html("dt", {}, term), html("dd", {}, text));
  if (margin !== null) {
    const { isWins } = board.predictor;
    const size = rounded(Math.abs(margin), isWins ? 2 : board.decimals);
    const term = isWins ? "Expected wins minus losses, a game" : "Expected margin";
    const side = margin !== 0 && ` for the ${margin > 0 ? "first" : "second"} item`;
    add(term, html("data", { id: "margin", value: margin }, size), side);
  }
  if (draw !== 0) {
    add(
      board.predictor.overTime ? "Chance if there is a winner" : "Chance with a draw as half a win",
      html("data", { id: "share", value: win }, percent(win)),
      " for the first item",
    );
  }
  return [html("div", { class: "chances" }, results.map(figure)), stackedBar(results), facts];
}

function stackedBar(results) {
  const bar = svg("svg", { "aria-hidden": true });
  let left = 0;
  for (const { kind, chance } of results) {
    const width = 100 * Math.max(chance, 0);
    bar.append(svg("rect", { class: kind, x: `${left}%`, width: `${width}%`, y: "-50%", height: "200%" }));
    left += width;
  }
  return bar;
}
