// The formulas of `ranking/predict.rs`, `ranking/draws.rs` and `ratings/parameters.rs`. The browser tests hold the two
// sides together.

/** Beyond this, the normal distribution is within rounding of 0 or 1. */
const NORMAL_REACH = 9;

/** Phi(z) = 1/2 + phi(z) (z + z^3 / 3 + z^5 / (3 5) + ...) */
function normalBelow(z) {
  if (Math.abs(z) > NORMAL_REACH) return z > 0 ? 1 : 0;
  let sum = 0;
  for (let term = z, k = 3; sum + term !== sum; k += 2) {
    sum += term;
    term *= (z * z) / k;
  }
  return Math.min(1, Math.max(0, 0.5 + (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI)));
}

/** The chance of a win, with a draw as half a win. */
function winProbability(gap, { isLogOdds, noise, outlierShare }) {
  if (isLogOdds) return 1 / (1 + Math.exp(-gap));
  if (gap === 0) return 0.5;
  const ifGood = normalBelow(gap / noise);
  return ifGood + outlierShare * (0.5 - ifGood);
}

/** The smaller root of d = k (p - d / 2) (1 - p - d / 2), with k = 4 even / (1 - even)^2. */
function drawProbability(p, even) {
  const closeness = p * (1 - p);
  const base = 1 + even * even;
  const root = Math.sqrt(Math.max(0, base * base - 16 * even * even * closeness));
  return Math.min((8 * even * closeness) / (base + root), 2 * Math.min(p, 1 - p));
}

const sumOf = (values, rows) => rows.reduce((sum, row) => sum + values[row], 0);

/** For a method that follows time, whose log-odds are those of a game with a winner. */
function predictOverTime(lead, players, { isWins, evenDraw, overTime }) {
  const { scoreFactor, unit, link, variances } = overTime;
  const gap = lead / scoreFactor;
  const win = 1 / (1 + Math.exp(-gap / Math.sqrt(link[0] + link[1] * sumOf(variances, players))));
  const drawn = 2 * (evenDraw ?? 0) * Math.sqrt(win * (1 - win));
  const draw = drawn === 0 ? 0 : drawn / (drawn + 1 - evenDraw);
  const netWins = isWins ? (1 - draw) * (2 * win - 1) : null;
  return {
    margin: unit === null ? netWins : unit * gap,
    win,
    outright: (1 - draw) * win,
    draw: evenDraw === null ? null : draw,
  };
}

/** The rows `a` against the rows `b`, all of one component. `venue` is 1 if `a` is at home, -1 if `b` is, and else 0. */
export function predict({ score, component, predictor }, a, b, venue) {
  const { homeEdge, scoreFactor, isWins, evenDraw, teams } = predictor;
  const nobody = teams?.nobody[component[a[0]] - 1] ?? 0;
  const lead = sumOf(score, a) - sumOf(score, b) - (a.length - b.length) * nobody + venue * (homeEdge ?? 0);
  if (predictor.overTime) return predictOverTime(lead, [...a, ...b], predictor);
  const model = predictor.components[component[a[0]] - 1];
  const gap = lead / scoreFactor;
  const win = winProbability(gap, model);
  const netWins = isWins ? 2 * win - 1 : null;
  const draw = evenDraw === null ? null : drawProbability(win, evenDraw);
  return { margin: model.isLogOdds ? netWins : gap, win, outright: win - (draw ?? 0) / 2, draw };
}
