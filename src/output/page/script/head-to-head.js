// Two chosen items or line-ups, and what to expect when they meet.

import { recall, remember } from "./address.js";
import { byId, html, svg } from "./elements.js";
import { percent, rounded } from "./numbers.js";
import { predict } from "./predict.js";
import { matching, rowNamed } from "./search.js";

const SUGGESTIONS = 50;

export class HeadToHead {
  constructor() {
    this.fields = [byId("first"), byId("second")];
    this.chosen = [];
    for (const field of this.fields) {
      field.addEventListener("focus", () => field.select());
      field.addEventListener("input", () => {
        remember({ first: byId("first").value, second: byId("second").value });
        this.suggest(field, field.value);
        this.draw();
      });
    }
    byId("venue").addEventListener("change", ({ target }) => {
      remember({ venue: target.value });
      this.draw();
    });
  }

  /** Returns the board for the table. */
  show(board) {
    this.board = board;
    this.chosen = [];
    const predicts = Boolean(board.predictor) && board.names.length > 1;
    document.body.classList.toggle("predicts", predicts);
    byId("head-to-head").hidden = !predicts;
    byId("to-head-to-head").hidden = !predicts;
    if (!predicts) return board;
    const { homeEdge, teams } = board.predictor;
    byId("venue").hidden = homeEdge === null;
    byId("venue").value = ["0", "-1"].includes(recall("venue")) ? recall("venue") : "1";
    byId("line-ups").hidden = !teams;
    byId("line-ups").textContent = "For a line-up, put + between its players.";
    for (const [row, field] of this.fields.entries()) {
      field.value = recall(field.id) ?? board.names[row];
      this.suggest(field, "");
    }
    this.draw();
    return board;
  }

  /** Marks a row of the leaderboard if it is on one of the two sides. */
  decorate(row, tableRow) {
    tableRow.classList.toggle("chosen", this.chosen.includes(row));
    return tableRow;
  }

  /** In a line-up, it is the last name that is being typed. */
  suggest(field, typed) {
    const { names } = this.board;
    const last = namesIn(this.board, typed).at(-1).trimStart();
    const before = typed.slice(0, typed.length - last.length);
    const rows = last ? matching(names, last) : names.slice(0, SUGGESTIONS).keys();
    const option = (row) => html("option", { value: before + names[row] });
    field.list.replaceChildren(...[...rows].slice(0, SUGGESTIONS).map(option));
  }

  draw() {
    const { board } = this;
    const typed = this.fields.map((field) => namesIn(board, field.value));
    const sides = typed.map((names) => names.map((name) => rowNamed(board.names, name)));
    this.chosen = sides.flat();
    for (const tableRow of byId("rows").children) this.decorate(Number(tableRow.dataset.row), tableRow);
    const obstacle = obstacleTo(board, sides, typed.flat());
    const parts = obstacle ? [html("p", { class: "note" }, obstacle)] : outlook(board, ...sides);
    byId("outlook").replaceChildren(...parts);
  }
}

/** As `predict` cuts a side: never an item's own name, and at "+" unless it has the data's own separator. */
function namesIn({ names, predictor: { teams } }, typed) {
  if (!teams || rowNamed(names, typed) !== undefined) return [typed];
  return typed.split(typed.includes(teams.separator) ? teams.separator : "+");
}

function obstacleTo({ component, unlisted }, [a, b], typed) {
  const rows = [...a, ...b];
  const unknown = rows.indexOf(undefined);
  if (unknown >= 0) {
    const hidden = unlisted[rowNamed(unlisted, typed[unknown])];
    if (hidden) return [html("bdi", {}, hidden), " is ranked, but not shown here."];
    return `Type the name of the ${unknown < a.length ? "first" : "second"} item as the leaderboard has it.`;
  }
  if (new Set(rows).size < rows.length)
    return rows.length > 2 ? "Name each player once." : "Choose two different items.";
  const isLinked = rows.every((row) => component[row] === component[rows[0]]);
  return !isLinked && "No chain of comparisons links these two, so nothing can be predicted.";
}

function sideOf({ names }, rows) {
  const players = rows.flatMap((row, place) => [place > 0 && " + ", html("bdi", {}, names[row])]);
  return html("span", { class: "name" }, players);
}

function outlook(board, a, b) {
  const { margin, win, outright, draw } = predict(board, a, b, Number(byId("venue").value));
  const results = [
    { kind: "win", chance: outright, label: sideOf(board, a) },
    { kind: "draw", chance: draw ?? 0, label: "Draw" },
    { kind: "loss", chance: 1 - outright - (draw ?? 0), label: sideOf(board, b) },
  ].filter(({ kind }) => kind !== "draw" || board.predictor.evenDraw > 0);
  const figure = ({ kind, chance, label }) => {
    return html("p", { class: kind }, html("data", { id: `chance-${kind}`, value: chance }, percent(chance)), label);
  };

  const facts = html("dl", {});
  const add = (term, ...text) => facts.append(html("dt", {}, term), html("dd", {}, text));
  if (margin !== null) {
    const { isWins, scoreFactor } = board.predictor;
    // On the Elo scale, the scores' decimals are not those of a margin.
    const size = rounded(Math.abs(margin), isWins || scoreFactor !== 1 ? 2 : board.decimals);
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
