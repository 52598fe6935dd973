// The switch of components. Its value is a component's number, a range such as "201-400", or "" for all.

import { byId } from "./elements.js";
import { counted, grouped } from "./numbers.js";

/** A list of many thousands is slow to open. The others are reached through their range. */
const LISTED_COMPONENTS = 200;

/** The first and the last component that a value stands for. */
export function componentRange(value) {
  const [first, last = first] = value.split("-").map(Number);
  return first > 0 ? [first, last] : [1, Infinity];
}

export function listComponents({ component }, chosen) {
  const sizes = new Map();
  for (const number of component) sizes.set(number, (sizes.get(number) ?? 0) + 1);
  const all = [...sizes];
  const [open] = componentRange(chosen);
  const single = ([number, size]) => new Option(`Component ${number} (${counted(size, "item")})`, number);
  const options = [new Option(`All ${counted(all.length, "component")}`, "")];
  for (let start = 0; start < all.length; start += LISTED_COMPONENTS) {
    const part = all.slice(start, start + LISTED_COMPONENTS);
    const [first, last] = [part[0][0], part.at(-1)[0]];
    if (all.length > LISTED_COMPONENTS) {
      options.push(new Option(`Components ${grouped(first)} to ${grouped(last)}`, `${first}-${last}`));
    }
    if ((start === 0 || first <= open) && open <= last) options.push(...part.map(single));
  }
  const field = byId("component");
  field.replaceChildren(...options);
  field.value = options.some(({ value }) => value === chosen) ? chosen : "";
  field.hidden = all.length < 2;
}
