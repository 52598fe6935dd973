// A frame with two axes, and the small plots of the section on trust.

import { html, svg } from "./elements.js";
import { counted, extent, linear, roundTicks, spacedTicks, tickLabel } from "./numbers.js";

const SMALL = { width: 340, height: 220 };
const MARGIN = { top: 24, right: 16, bottom: 40, left: 46 };

/** Each axis is { range, ticks, label, title }. Returns the picture, and the maps from values to its coordinates. */
export function frame({ width, height }, across, up, description) {
  const right = width - MARGIN.right;
  const bottom = height - MARGIN.bottom;
  const x = linear(across.range, [MARGIN.left, right]);
  const y = linear(up.range, [bottom, MARGIN.top]);
  const text = (content, left, top, anchor) => svg("text", { x: left, y: top, "text-anchor": anchor }, content);
  const labelled = spacedTicks(across.ticks, across.label, x, width);
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description },
    up.ticks.map((tick) => svg("line", { class: "grid", x1: MARGIN.left, x2: right, y1: y(tick), y2: y(tick) })),
    up.ticks.map((tick) => text(up.label(tick), MARGIN.left - 6, y(tick) + 4, "end")),
    across.ticks.map((tick) =>
      svg("line", { class: "grid", x1: x(tick), x2: x(tick), y1: MARGIN.top, y2: bottom + 4 }),
    ),
    labelled.map((tick) => text(across.label(tick), x(tick), bottom + 17, "middle")),
    text(up.title, 0, 12, "start"),
    text(across.title, (MARGIN.left + right) / 2, height - 4, "middle"),
  );
  return { picture, x, y };
}

export function linearAxis(range, title, leastStep = 0) {
  return { range, title, ticks: roundTicks(range, 6, leastStep), label: tickLabel };
}

/** Its borders are evenly spaced exponents of 10 if it `isLogarithmic`. */
function histogram({ borders, counts, isLogarithmic, axis }, description) {
  const across = linearAxis([borders[0], borders.at(-1)], axis, isLogarithmic ? 1 : 0);
  if (isLogarithmic) across.label = (exponent) => tickLabel(Number(`1e${exponent}`));
  const { picture, x, y } = frame(SMALL, across, linearAxis([0, Math.max(...counts)], "items", 1), description);
  for (const [bin, count] of counts.entries()) {
    if (count === 0) continue;
    // A bin of one item among thousands must still show.
    const height = Math.max(y(0) - y(count), 1);
    const width = x(borders[bin + 1]) - x(borders[bin]) - 1;
    const shape = { class: "column", x: x(borders[bin]) + 0.5, y: y(0) - height, width, height };
    picture.append(svg("rect", shape, svg("title", {}, counted(count, "item"))));
  }
  return picture;
}

function calibration({ points, isChance }, description) {
  const [low, high] = extent([isChance ? 0.5 : 0, ...points.flat()]);
  const range = isChance ? [Math.min(low, 0.5), 1] : [low, high + (high - low) / 20];
  const titles = isChance ? ["predicted chance", "share won"] : ["predicted margin", "observed margin"];
  const [across, up] = titles.map((title) => linearAxis(range, title));
  if (isChance) for (const axis of [across, up]) axis.label = (chance) => `${Math.round(100 * chance)}%`;
  const { picture, x, y } = frame(SMALL, across, up, description);
  picture.append(svg("line", { class: "guide", x1: x(range[0]), y1: y(range[0]), x2: x(range[1]), y2: y(range[1]) }));
  for (const [predicted, observed] of points) {
    picture.append(svg("circle", { class: "dot", cx: x(predicted), cy: y(observed), r: 4 }));
  }
  return picture;
}

export function figureOf({ title, caption, shape }) {
  const picture = (shape.points ? calibration : histogram)(shape, title);
  const text = html("figcaption", {}, html("strong", {}, title), html("small", {}, caption));
  return html("figure", {}, text, picture);
}
