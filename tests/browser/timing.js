// Prints the size of a page, and how long it takes to open, search and sort: `node timing.js PAGE.html`.

import { statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { launch } from "./browsers.js";

const [path] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage();
const opened = performance.now();
await page.goto(pathToFileURL(path).href);
await page.locator("th[aria-sort]").waitFor();
console.log(`${(statSync(path).size / 1e6).toFixed(1)} MB, open in ${Math.round(performance.now() - opened)} ms`);

// Each time runs from the event to the next frame.
const times = await page.evaluate(async () => {
  const timed = async (act) => {
    const started = performance.now();
    act();
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return Math.round(performance.now() - started);
  };
  const field = document.getElementById("search");
  const search = (value) => Object.assign(field, { value }).dispatchEvent(new Event("input"));
  const name = document.querySelector("#rows .name").textContent;
  await timed(() => {});
  const keystrokes = [];
  for (const length of [1, 2, 3, 4, name.length, 0]) keystrokes.push(await timed(() => search(name.slice(0, length))));
  const sort = (column) => timed(() => document.querySelector(`th.${column} button`).click());
  return `slowest keystroke ${Math.max(...keystrokes)} ms, sort by score ${await sort("score")} ms, by name ${await sort("item")} ms`;
});
console.log(times);
await browser.close();
