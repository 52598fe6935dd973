// Finding items by name, whatever the letter case and the accents.

const foldedNames = new WeakMap();

function fold(text) {
  const lower = text.toLowerCase();
  return /^[ -~]*$/.test(lower)
    ? lower
    : lower
        .normalize("NFKD")
        .replace(/\p{Mn}/gu, "")
        .replaceAll("ς", "σ");
}

/** The folded names of a board, which are made once. */
export function searchIndex(board) {
  if (!foldedNames.has(board)) foldedNames.set(board, board.names.map(fold));
  return foldedNames.get(board);
}

/** Those of `rows` whose names hold every word of the query. Whole names come first, or "7" would be hard to find. */
export function matching(board, rows, query) {
  const wanted = fold(query.trim());
  if (wanted === "") return rows;
  const names = searchIndex(board);
  const words = wanted.split(/\s+/);
  const whole = [];
  const partial = [];
  for (const row of rows) {
    const name = names[row];
    if (name === wanted) whole.push(row);
    else if (words.every((word) => name.includes(word))) partial.push(row);
  }
  return whole.concat(partial);
}

/** The row that a typed name can only mean, if there is one. */
export function rowNamed(board, typed) {
  const exact = board.names.indexOf(typed.trim().normalize());
  if (exact >= 0) return exact;
  const names = searchIndex(board);
  const wanted = fold(typed.trim());
  const first = names.indexOf(wanted);
  return first >= 0 && first === names.lastIndexOf(wanted) ? first : undefined;
}

export const allRows = (board) => board.names.map((_, row) => row);
