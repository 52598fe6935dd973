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

// Ash plays until early in 2001 and Dill from 2008. The others meet twice a month throughout.
const careers = [];
for (let month = 0; month < 144; month += 1) {
  const date = `${2000 + Math.floor(month / 12)}-${String((month % 12) + 1).padStart(2, "0")}`;
  if (month < 14) careers.push(`Ash,Birch,${3 + (month % 3)},${date}-05`);
  if (month >= 96) careers.push(`Dill,Cedar,${2 + (month % 4)},${date}-07`);
  careers.push(`Birch,Cedar,${(month % 5) - 1},${date}-10`, `Cedar,Elm,${(month % 7) - 3},${date}-20`);
}
write("careers.csv", ["a,b,margin,date", ...careers].join("\n"));

for (const method of ["dynamic", "least-squares"]) {
  test(`"Last seen" is the item's last game, and not the end of its period: ${method}`, () =>
    withPage(`history careers.csv --date date --period year --method ${method}`, async (page) => {
      const lastGame = (name) => careers.findLast((game) => game.includes(name)).slice(-10);
      assert.deepEqual(await page.locator("#rows .extra").allTextContents(), (await shownNames(page)).map(lastGame));
    }));
}

test("an earlier date lists the items active then, and stays", () => {
  const command = "history careers.csv --date date --period month";
  return withPage(command, async (page) => {
    const points = rowsOf(command);
    const tableOn = (day) => points.filter(({ date }) => date === day).sort((a, b) => b.score - a.score);
    const namesOn = (day) => tableOn(day).map(({ item }) => item);
    const assertShows = async (date) => {
      assert.equal(await page.textContent("#date"), date);
      assert.equal(await page.textContent("#leaderboard-heading"), `Leaderboard on ${date}`);
      assert.deepEqual(await shownNames(page), namesOn(date));
    };
    await page.fill("#day", "5");
    await assertShows("2000-06-20");
    await page.fill("#day", "96");
    await assertShows("2008-01-20");
    const before = namesOn("2007-12-20");
    const told = (name, place) => {
      const places = before.indexOf(name) - place;
      return before.includes(name) ? (places > 0 && `up ${places}`) || (places < 0 && `down ${-places}`) : "new";
    };
    assert.deepEqual(await harness.movements(page), namesOn("2008-01-20").map(told));

    await page.getByRole("checkbox", { name: "Elm" }).click();
    await page.hover("#chart");
    const curves = await legend(page);
    await assertShows("2008-01-20");
    await page.reload();
    await page.locator("th[aria-sort]").waitFor();
    await assertShows("2008-01-20");
    assert.deepEqual(await legend(page), curves);
    await page.fill("#search", "ash");
    assert.equal(await page.textContent("#elsewhere"), "Ash is not active on 2008-01-20.");
  });
});
