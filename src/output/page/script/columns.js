// The columns after the scores, and the orders of the table. `markup.rs` has the same columns.

import { counted, grouped } from "./numbers.js";

/** Each has a `value` to sort by, its `text`, and that in `words` for where the column does not fit. */
export function extrasOf({ comparisons, record, lastSeen }) {
  const extras = [];
  if (comparisons) {
    extras.push({
      key: "comparisons",
      title: "Comparisons",
      orders: ["Fewest comparisons", "Most comparisons"],
      value: (row) => comparisons[row],
      text: (row) => grouped(comparisons[row]),
      words: (row) => counted(comparisons[row], "comparison"),
    });
  }
  if (record) {
    const counts = (row) => record.map((column) => grouped(column[row]));
    const told = (row) => counts(row).map((count, kind) => `${"WDL"[kind]}${count}`);
    extras.push({
      key: "wins",
      title: "W–D–L",
      orders: ["Fewest wins", "Most wins"],
      value: (row) => record[0][row],
      text: (row) => counts(row).join("–"),
      words: (row) => told(row).join(" "),
    });
  }
  if (lastSeen) {
    const text = (row) => lastSeen.texts[lastSeen.places[row]].split("T")[0];
    extras.push({
      key: "seen",
      title: "Last seen",
      orders: ["Seen longest ago", "Seen last"],
      value: (row) => lastSeen.places[row],
      text,
      words: (row) => `last\u00a0seen\u00a0${text(row).replaceAll("-", "\u2011")}`,
    });
  }
  return extras;
}

/** By key: the names of the rising and the falling order, the sign that comes first, and a maker of the rising one. */
export function ordersOf(board, extras) {
  const { names, score, component } = board;
  const byName = () => {
    const { compare } = new Intl.Collator(undefined, { numeric: true });
    return (a, b) => compare(names[a], names[b]);
  };
  // Scores compare only within a component, so they sort within it.
  const byScore = (sign) => (a, b) => sign * (component[a] - component[b]) || score[a] - score[b];
  const ofExtra = ({ key, orders, value }) => {
    return [key, { orders, firstSign: -1, rising: () => (a, b) => value(a) - value(b) }];
  };
  return new Map([
    ["place", { orders: ["By rank", "By rank, last first"], firstSign: 1 }],
    ["name", { orders: ["Name, A to Z", "Name, Z to A"], firstSign: 1, rising: byName }],
    ["score", { orders: ["Lowest score", "Highest score"], firstSign: -1, rising: byScore }],
    ...extras.map(ofExtra),
  ]);
}
