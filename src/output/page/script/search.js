// Finding items by name, as typed on a plain keyboard.

const foldedNames = new WeakMap();

/** Unicode does not take these apart into a plain letter and a mark. */
const PLAIN_LETTERS = {
  æ: "ae",
  ð: "d",
  đ: "d",
  ə: "e",
  ħ: "h",
  ı: "i",
  ł: "l",
  ŋ: "n",
  ø: "o",
  œ: "oe",
  ß: "ss",
  ŧ: "t",
  þ: "th",
  ς: "σ",
};

function fold(text) {
  const lower = text.toLowerCase();
  if (!/[^ -~]|['`]/.test(lower)) return lower;
  return lower
    .replace(/['`´‘’ʻʼ′]/g, "")
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .replace(/\p{Pd}/gu, "-")
    .replace(/[“”„«»]/g, '"')
    .replace(/[^ -~]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/** The folded names, which are made once. */
export function searchIndex(names) {
  if (!foldedNames.has(names)) foldedNames.set(names, names.map(fold));
  return foldedNames.get(names);
}

/** Those of `rows` whose names hold every word of the query. Whole names come first, or "7" would be hard to find. */
export function matching(names, query, rows = allRows(names)) {
  const wanted = fold(query.trim());
  if (wanted === "") return rows;
  const folded = searchIndex(names);
  const words = wanted.split(/\s+/);
  const whole = [];
  const partial = [];
  for (const row of rows) {
    const name = folded[row];
    if (name === wanted) whole.push(row);
    else if (words.every((word) => name.includes(word))) partial.push(row);
  }
  return whole.concat(partial);
}

/** The row that a typed name can only mean, if there is one. */
export function rowNamed(names, typed) {
  const exact = names.indexOf(typed.trim().normalize());
  if (exact >= 0) return exact;
  const folded = searchIndex(names);
  const wanted = fold(typed.trim());
  const first = folded.indexOf(wanted);
  return first >= 0 && first === folded.lastIndexOf(wanted) ? first : undefined;
}

export const allRows = (names) => names.map((_, row) => row);
