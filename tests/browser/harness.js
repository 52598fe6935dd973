// Runs the command in a scratch folder, and opens its pages from disk in a browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { BROWSER, launch } from "./browsers.js";

export const DESKTOP = { viewport: { width: 1280, height: 900 } };
export const PHONE = { viewport: { width: 360, height: 740 } };

const folder = mkdtempSync(join(tmpdir(), "skewrank-"));
cpSync(new URL("../../data", import.meta.url), folder, { recursive: true });

const downloads = join(folder, "downloads");
const browsers = new Map();

/** Firefox's driver cannot switch the theme, so each has a browser of its own there. */
async function browserFor({ colorScheme }) {
  const isDark = BROWSER === "firefox" && colorScheme === "dark";
  const preferences = { "layout.css.prefers-color-scheme.content-override": isDark ? 0 : 1 };
  if (!browsers.has(isDark)) browsers.set(isDark, await launch(preferences, downloads));
  return browsers.get(isDark);
}

after(async () => {
  for (const browser of browsers.values()) await browser.close();
  rmSync(folder, { recursive: true });
});

export const read = (name) => readFileSync(join(folder, name), "utf8");

export const write = (name, text) => writeFileSync(join(folder, name), text);

/** Spaces divide `words`, and each of `more` is one argument. Returns the standard output. */
export function skewrank(words, ...more) {
  const options = { cwd: folder, encoding: "utf8", maxBuffer: 1 << 30, stdio: "pipe" };
  return execFileSync(process.env.SKEWRANK, [...words.split(" "), ...more], options);
}

export const rowsOf = (words, ...more) => JSON.parse(skewrank(`${words} --format json`, ...more));

/** Hands the command's page to `use`. It fails on any complaint in the console, and on any request. */
export async function withPage(command, use, options = DESKTOP) {
  skewrank(`${command} -o page.html`);
  if (BROWSER === "firefox" && options.javaScriptEnabled === false) {
    // Firefox's driver cannot turn scripts off. One of an unknown type is not run.
    write("page.html", read("page.html").replace('<script type="module">', '<script type="text/plain">'));
  }
  const address = pathToFileURL(join(folder, "page.html")).href;
  const context = await (await browserFor(options)).newContext(options);
  const page = await context.newPage();
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  context.on("request", (request) => request.url() === address || faults.push(`request: ${request.url()}`));
  try {
    await page.goto(address);
    if (options.javaScriptEnabled !== false) await page.locator("th[aria-sort]").waitFor();
    if (options.colorScheme) {
      assert.ok(
        await page.evaluate((theme) => matchMedia(`(prefers-color-scheme: ${theme})`).matches, options.colorScheme),
      );
    }
    await use(page, faults);
  } finally {
    await context.close();
    assert.deepEqual(faults, []);
  }
}

/** Firefox's driver cannot show the print styles, so there the rules' conditions are swapped. */
export function asPrinted(page) {
  if (BROWSER !== "firefox") return page.emulateMedia({ media: "print" });
  return page.evaluate(() => {
    for (const { media } of [...document.styleSheets[0].cssRules].filter((rule) => rule.media)) {
      media.mediaText = media.mediaText.replace(/print|screen/, (medium) => (medium === "print" ? "screen" : "print"));
    }
  });
}

export const shownNames = (page) => page.locator("#rows .item .name").allTextContents();

export const sortBy = (page, heading) => page.getByRole("button", { name: heading, exact: true }).click();

/** Firefox's driver does not report a download that a script made, so its folder is watched. */
async function savedByFirefox(page) {
  await page.click("#download");
  for (let tries = 0; tries < 200; tries += 1) {
    await setTimeout(50);
    const [name, ...unfinished] = readdirSync(downloads);
    const text = name?.endsWith(".csv") && unfinished.length === 0 && read(join("downloads", name));
    if (!text) continue;
    rmSync(join(downloads, name));
    return text;
  }
  throw new Error("nothing was downloaded");
}

export async function downloaded(page) {
  if (BROWSER === "firefox") return savedByFirefox(page);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  return readFileSync(await download.path(), "utf8");
}

export async function assertAccessible(page) {
  await page.evaluate(axe.source);
  // By default axe fetches style sheets, which the policy would report.
  const { violations, passes } = await page.evaluate(() => window.axe.run({ preload: false }));
  const findings = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  assert.deepEqual(findings, []);
  assert.ok(passes.some(({ id }) => id === "color-contrast"));
}

/** Nothing makes the page scroll sideways, sticks out of its cell or is cut. Only a long name makes a row high. */
export async function assertLaidOut(page) {
  const faults = await page.evaluate(() => {
    const cells = [...document.querySelectorAll("html, section, #rows .item, #rows .score, #rows .extra, #rows .rank")];
    const wide = cells.filter((cell) => cell.scrollWidth > cell.clientWidth + 1);
    const names = [...document.querySelectorAll("#rows .item .name")];
    const cut = names.filter((name) => {
      const [text, cell] = [name.firstChild, name.closest("th")].map((element) => element.getBoundingClientRect());
      return text.bottom > cell.bottom + 1 || text.right > cell.right + 1;
    });
    const tall = names.filter((name) => name.textContent.length < 30 && name.closest("tr").offsetHeight > 110);
    return [...wide, ...cut, ...tall].map((element) => element.outerHTML.slice(0, 200));
  });
  assert.deepEqual(faults, []);
}

/** For each row, its movement as it is read out, or false. */
export function movements(page) {
  const told = (cells) => cells.map((cell) => cell.querySelector(".moved")?.getAttribute("aria-label") ?? false);
  return page.locator("#rows .rank").evaluateAll(told);
}
