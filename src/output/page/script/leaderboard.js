// The table: search, sorting, the switch of components, and pages of rows.

import { recall, remember } from "./address.js";
import { extrasOf, ordersOf } from "./columns.js";
import { componentRange, listComponents } from "./components.js";
import { byId, html } from "./elements.js";
import { neighboursRow } from "./neighbours.js";
import { counted, grouped } from "./numbers.js";
import { drawRuler, fitColumns, rangeOf, tableRow } from "./rows.js";
import { matching } from "./search.js";
import { rowsOf } from "./standings.js";

const PAGE_ROWS = 100;
const PRINTED_ROWS = 2000;

/** As the address has it: the key, after a minus if the order falls. */
const orderName = (key, sign) => (sign < 0 ? `-${key}` : key);

export class Leaderboard {
  /** `decorate(row, tr)` may add to each row as it is made. `lookElsewhere(board, query, found)` gives notes. */
  constructor(decorate, lookElsewhere) {
    this.decorate = decorate;
    this.lookElsewhere = lookElsewhere;
    for (const heading of document.querySelectorAll("th[data-key]")) this.makeSortable(heading);
    byId("tools").hidden = false;
    byId("search").addEventListener("input", ({ target }) => {
      remember({ search: target.value || null, page: null });
      this.filter();
    });
    byId("component").addEventListener("change", ({ target }) => {
      remember({ component: target.value || null, page: null });
      listComponents(this.board, target.value);
      this.filter();
    });
    byId("sort").addEventListener("change", ({ target }) => this.sortBy(target.value));
    byId("previous").addEventListener("click", () => this.turn(-1));
    byId("next").addEventListener("click", () => this.turn(1));
    addEventListener("beforeprint", () => this.draw(PRINTED_ROWS));
    addEventListener("afterprint", () => this.draw());
    addEventListener("resize", () => this.rulerWidth === byId("ruler").clientWidth || this.draw());
  }

  makeSortable(heading) {
    const { key } = heading.dataset;
    const button = html("button", { type: "button" }, heading.firstChild);
    button.addEventListener("click", () => {
      this.sortBy(orderName(key, key === this.key ? -this.sign : this.orders.get(key).firstSign));
    });
    heading.prepend(button);
    return heading;
  }

  /** In the view that the address has. */
  show(board) {
    this.board = board;
    this.extras = extrasOf(board);
    this.orders = ordersOf(board, this.extras);
    this.wholeRange = null;
    this.writeHeadings();
    byId("search").value = recall("search") ?? "";
    listComponents(board, recall("component") ?? "");
    this.sort();
  }

  writeHeadings() {
    const { board, extras } = this;
    const spaced = (date) => date.replace("T", " ");
    byId("leaderboard-heading").textContent = board.date ? `Leaderboard on ${spaced(board.date)}` : "Leaderboard";
    byId("as-of").textContent = board.earlier
      ? `Arrows show places won or lost since ${spaced(board.earlier.date)}.`
      : "";
    byId("unit").textContent = board.unit;
    const table = byId("rows").parentElement;
    table.classList.toggle("crowded", extras.length > 1);
    table.classList.toggle("moving", Boolean(board.earlier));
    for (const heading of table.querySelectorAll("thead .extra")) heading.remove();
    const heading = ({ key, title }) => html("th", { scope: "col", class: `extra ${key}`, "data-key": key }, title);
    byId("ruler").after(...extras.map((extra) => this.makeSortable(heading(extra))));
    const options = ([key, { orders, firstSign }]) =>
      [firstSign, -firstSign].map((sign) => new Option(orders[sign > 0 ? 0 : 1], orderName(key, sign)));
    byId("sort").replaceChildren(...[...this.orders].flatMap(options));
  }

  sortBy(order) {
    remember({ sort: order === "place" ? null : order, page: null });
    this.sort();
  }

  sort() {
    const asked = recall("sort") ?? "";
    const order = this.orders.has(asked.replace(/^-/, "")) ? asked : "place";
    const [key, sign] = order.startsWith("-") ? [order.slice(1), -1] : [order, 1];
    Object.assign(this, { key, sign });
    const rising = this.orders.get(key).rising?.(sign);
    this.sorted = rowsOf(this.board);
    if (rising) this.sorted.sort((a, b) => sign * rising(a, b));
    else if (sign < 0) this.sorted.reverse();
    byId("sort").value = order;
    for (const heading of document.querySelectorAll("th[data-key]")) {
      if (heading.dataset.key === key) heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      else heading.removeAttribute("aria-sort");
    }
    this.filter();
  }

  filter() {
    const { board, sorted } = this;
    const [first, last] = componentRange(byId("component").value);
    const isMember = (row) => first <= board.component[row] && board.component[row] <= last;
    const members = last === Infinity ? sorted : sorted.filter(isMember);
    const query = byId("search").value;
    this.found = matching(board.names, query, members);
    this.isSearch = this.found !== members;
    const found = members.length < board.names.length ? this.found : null;
    byId("elsewhere").replaceChildren(...(this.isSearch ? this.lookElsewhere(board, query, found) : []));
    const start = (Number.parseInt(recall("page"), 10) - 1) * PAGE_ROWS;
    this.start = start > 0 && start < this.found.length ? start : 0;
    this.draw();
  }

  turn(pages) {
    const start = this.start + pages * PAGE_ROWS;
    if (start < 0 || start >= this.found.length) return;
    this.start = start;
    remember({ page: start > 0 ? start / PAGE_ROWS + 1 : null });
    this.draw();
    byId("leaderboard").scrollIntoView();
  }

  draw(most = PAGE_ROWS) {
    const { board, extras, found, start } = this;
    const rows = found.slice(start, start + most);
    // A page of near equals needs its own scale. What was searched for is seen against all items.
    if (this.isSearch) this.wholeRange ??= rangeOf(board, this.sorted);
    fitColumns(board, extras, rows);
    const axis = drawRuler(this.isSearch ? this.wholeRange : rangeOf(board, rows));
    this.rulerWidth = byId("ruler").clientWidth;
    byId("rows").replaceChildren(...rows.map((row) => this.makeRow(row, axis)));
    this.drawNeighbours();
    byId("shown").textContent = this.describe(rows.length);
    for (const [id, isLast] of Object.entries({ previous: start === 0, next: start + most >= found.length })) {
      byId(id).hidden = found.length <= PAGE_ROWS;
      // A disabled button would drop the keyboard's focus.
      byId(id).setAttribute("aria-disabled", isLast);
    }
  }

  makeRow(row, axis) {
    const made = tableRow(this.board, row, this.extras, axis);
    const name = this.board.names[row];
    made.querySelector("button").addEventListener("click", () => {
      remember({ item: recall("item") === name ? null : name });
      this.drawNeighbours();
    });
    return this.decorate(row, made);
  }

  drawNeighbours() {
    byId("neighbours")?.remove();
    for (const made of [...byId("rows").children]) {
      const row = Number(made.dataset.row);
      const isOpen = this.board.names[row] === recall("item");
      made.querySelector("button").setAttribute("aria-expanded", isOpen);
      if (!isOpen) continue;
      const columns = [...made.children].filter((cell) => cell.offsetWidth > 0).length;
      made.after(neighboursRow(this.board, row, columns));
    }
  }

  describe(shown) {
    const { found, start, isSearch } = this;
    if (found.length === 0 && !isSearch) return "There is no item to show.";
    if (found.length === 0) return byId("elsewhere").hasChildNodes() ? "" : "No item has such a name.";
    const all = counted(found.length, isSearch ? "matching item" : "item");
    return shown === found.length ? all : `${grouped(start + 1)} to ${grouped(start + shown)} of ${all}`;
  }
}
