// The page of a history, against what the command line prints for the same input.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as harness from "./harness.js";

const { DESKTOP, PHONE, downloaded, rowsOf, shownNames, skewrank, withPage, write } = harness;
const LEAGUE = "history league.csv --date date --home --neutral neutral";

const legend = (page) => page.locator("#legend bdi").allTextContents();

test("the reader picks the curves, and reads their scores at a date", () =>
  withPage(LEAGUE, async (page) => {
    const points = rowsOf(LEAGUE);
    const names = [...new Set(points.map(({ item }) => item))];
    assert.deepEqual(await shownNames(page), names);
    assert.deepEqual(await legend(page), names.slice(0, 3));

    await page.getByRole("checkbox", { name: names[10] }).check();
    await page.locator("#legend button").first().click();
    const picked = [names[1], names[2], names[10]];
    assert.deepEqual(await legend(page), picked);
    assert.equal(await page.getByRole("checkbox", { name: names[0] }).isChecked(), false);
    const curves = picked.map((name) => points.filter(({ item }) => item === name));
    const drawn = await page.locator("polyline").evaluateAll((lines) => lines.map((line) => line.points.length));
    assert.deepEqual(
      drawn,
      curves.map((curve) => curve.length),
    );

    await page.fill("#day", "20");
    const date = await page.textContent("#date");
    const scores = curves.map((curve) => curve.findLast((point) => point.date <= date).score);
    for (const [place, shown] of (await page.locator("#legend small").allTextContents()).entries()) {
      assert.ok(Math.abs(shown - scores[place]) <= 0.005, `${shown} on ${date}`);
    }
    assert.equal(await downloaded(page), skewrank(LEAGUE));
  }));

test("a ninth curve takes the place of the oldest, and none at all is fine", () =>
  withPage(LEAGUE, async (page) => {
    const names = await shownNames(page);
    for (const name of names.slice(3, 9)) await page.getByRole("checkbox", { name }).check();
    assert.deepEqual(await legend(page), names.slice(1, 9));
    for (const name of names.slice(1, 9)) await page.getByRole("checkbox", { name }).uncheck();
    assert.equal(await page.locator("polyline").count(), 0);
  }));

for (const [times, flags] of [
  [["2024-01-01T10:00:00", "2024-01-01T10:07:00", "2024-01-01T12:30:00"], ""],
  [["2024-01-01", "2024-01-02", "2024-01-09"], " --item Birch"],
  [["1872-11-30", "1950-01-01", "2024-01-01"], " --period year"],
]) {
  test(`the time axis has ticks from ${times[0]} to ${times[2]}`, () => {
    const rows = times.flatMap((time, k) => [`Ash,Birch,${k},${time}`, `Birch,Cedar,1,${time}`]);
    write("dated.csv", ["a,b,margin,date", ...rows].join("\n"));
    const command = `history dated.csv --date date${flags}`;
    return withPage(command, async (page) => {
      const labels = await page.locator('#chart text[text-anchor="middle"]').allTextContents();
      assert.ok(new Set(labels.filter(Boolean)).size >= 3, String(labels));
      assert.equal(await downloaded(page), skewrank(command));
    });
  });
}

for (const options of [DESKTOP, { ...PHONE, colorScheme: "dark" }]) {
  const check = async (page) => {
    await harness.assertAccessible(page);
    await harness.assertLaidOut(page);
  };
  test(`axe-core finds nothing: ${JSON.stringify(options)}`, () => withPage(LEAGUE, check, options));
}
