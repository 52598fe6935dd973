// Numbers and dates as text, and axes.

const MILLISECONDS_A_DAY = 86_400_000;

/** Weights can make a count of comparisons a fraction, or vast. */
export function grouped(count) {
  const notation = count >= 1e9 || (count > 0 && count < 1e-3) ? "scientific" : "standard";
  const digits = count >= 100 && count < 1e9 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return count.toLocaleString("en", { notation, ...digits }).toLowerCase();
}

export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** The date and the time, such as ["2024-01-31", "18:30:00.000Z"]. */
export const momentOf = (day) => new Date(Math.round(day * MILLISECONDS_A_DAY)).toISOString().split("T");

export const dayOf = (year, month) => new Date(0).setUTCFullYear(year, month) / MILLISECONDS_A_DAY;

/** Without `decimals`, the sizes are extreme and need an exponent. */
export function rounded(value, decimals) {
  if (decimals === null) return value.toExponential(2).replace("+", "");
  const text = value.toFixed(decimals);
  return Number(text) === 0 ? text.replace("-", "") : text;
}

/** A chance that is not quite certain must not read as 0 or 100. */
export function percent(chance) {
  if (chance < 0.001) return "<0.1%";
  return chance > 0.999 ? ">99.9%" : `${(100 * chance).toFixed(1)}%`;
}

/** The least and the greatest of some values, with room around a single one. */
export function extent(values) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (high - low > 1e-9 * Math.abs(high)) return [low, high];
  if (low > high) return [-1, 1];
  const room = Math.abs(low) / 10 || 1;
  return [low - room, high + room];
}

/** The linear map from one range to another. Halving keeps the widest ranges finite. */
export function linear([low, high], [start, end]) {
  return (value) => start + ((value / 2 - low / 2) / (high / 2 - low / 2)) * (end - start);
}

/** About `most` round values within a range, or fewer. */
export function roundTicks([low, high], most, leastStep = 0) {
  const rough = Math.max(high / most - low / most, leastStep);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((digit) => digit * decade).find((candidate) => candidate >= 0.8 * rough);
  const first = Math.ceil(low / step - 1e-9);
  const ticks = Array.from({ length: 2 * most + 1 }, (_, k) => Number(((first + k) * step).toPrecision(12)));
  return ticks.filter((tick) => tick <= high + 1e-9 * step);
}

export function tickLabel(value) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-4 || size >= 1e12) return value.toExponential().replace("+", "");
  const notation = size >= 1e4 ? "compact" : "standard";
  return value.toLocaleString("en", { notation, maximumSignificantDigits: 6, useGrouping: false });
}

/** The widest digit at the size of a label, and the least gap between two labels. */
const PIXELS_A_CHARACTER = 8;

/** Evenly spaced ones of the `ticks`, whose labels keep apart and lie within 0 and `width`. */
export function spacedTicks(ticks, label, x, width) {
  const reach = (tick) => (label(tick).length * PIXELS_A_CHARACTER) / 2;
  const inside = ticks.filter((tick) => x(tick) >= reach(tick) && x(tick) + reach(tick) <= width);
  const isClear = (tick, before) => x(tick) - x(before) >= reach(tick) + reach(before) + PIXELS_A_CHARACTER;
  for (let stride = 1; ; stride += 1) {
    const kept = inside.filter((_, place) => place % stride === 0);
    if (kept.slice(1).every((tick, before) => isClear(tick, kept[before]))) return kept;
  }
}
