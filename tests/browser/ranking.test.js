// The page of a ranking, against what the command line prints for the same input.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as harness from "./harness.js";

const { DESKTOP, PHONE, downloaded, read, rowsOf, shownNames, skewrank, sortBy, withPage, write } = harness;
const LEAGUE = "league.csv --home --neutral neutral";

const namesOf = (rows) => rows.map(({ item }) => item);

write("apart.csv", "a,b,margin\nAsh,Birch,1\nBirch,Cedar,2\nAsh,Cedar,2\nDill,Elm,9\n");
write("shares.csv", "team1,team2,result\nAsh,Birch,0.7\nBirch,Cedar,0.4\nAsh,Cedar,0.9\n");
write("chain.csv", "a,b,margin\nA,B,1\nB,C,1\nC,D,1\n");
skewrank("generate --n 30 --density 6 --eta 1 --scores normal --wins -o wins.csv");
const [header, ...games] = read("league.csv").trim().split("\n");
write("seasons.csv", [`season,${header}`, ...games.map((game) => `${game.slice(0, 4)},${game}`)].join("\n"));

test("search ignores case, accents and the order of words", () =>
  withPage("rank league.csv", async (page) => {
    for (const [query, found] of [
      ["GRUNF", ["Grünfelde 04"]],
      [" city quill", ["Quillford City"]],
      [".*", []],
      ["", namesOf(rowsOf("rank league.csv"))],
    ]) {
      await page.fill("#search", query);
      assert.deepEqual(await shownNames(page), found);
    }
  }));

test("sorting and paging cover all rows, not only those shown", () =>
  withPage("rank ero.csv", async (page) => {
    const rows = rowsOf("rank ero.csv");
    const first = (order) => namesOf(rows.toSorted(order)).slice(0, 100);
    await page.click("#next");
    assert.deepEqual(await shownNames(page), namesOf(rows).slice(100, 200));
    assert.equal(await page.textContent("#shown"), "101 to 200 of 400 items");
    for (const [heading, order] of [
      ["Item", (a, b) => a.item - b.item],
      ["Item", (a, b) => b.item - a.item],
      ["Comparisons", (a, b) => b.comparisons - a.comparisons],
      ["Score", (a, b) => b.score - a.score],
      ["Score", (a, b) => a.score - b.score],
      ["Rank", (a, b) => a.rank - b.rank],
    ]) {
      await sortBy(page, heading);
      assert.deepEqual(await shownNames(page), first(order), heading);
    }
    await page.fill("#search", "7");
    assert.equal((await shownNames(page))[0], "7");
  }));

test("intervals are drawn where their figures say", () =>
  withPage(`rank ${LEAGUE} --intervals`, async (page) => {
    const rows = rowsOf(`rank ${LEAGUE} --intervals`);
    const low = Math.min(...rows.map((row) => row.score_low));
    const high = Math.max(...rows.map((row) => row.score_high));
    const ends = (lines) => lines.flatMap((line) => [line.x1, line.x2].map((x) => x.baseVal.valueInSpecifiedUnits));
    const drawn = await page.locator("#rows .span").evaluateAll(ends);
    for (const [at, score] of rows.flatMap((row) => [row.score_low, row.score_high]).entries()) {
      assert.ok(Math.abs(drawn[at] - (100 * (score - low)) / (high - low)) < 0.01);
    }
    assert.equal(await page.locator("#plots svg").count(), 3);
  }));

/** The page's outlook for the pair, in the columns of `predict`. */
async function outlook(page, a, b) {
  await page.fill("#first", a);
  await page.fill("#second", b);
  const entries = (figures) => figures.map((figure) => [figure.id, Number(figure.value)]);
  const shown = Object.fromEntries(await page.locator("#outlook data").evaluateAll(entries));
  return {
    expected_margin: shown.margin ?? null,
    win_probability: shown.share ?? shown["chance-win"],
    draw_probability: shown["chance-draw"] ?? 0,
    outright_win_probability: shown["chance-win"],
  };
}

async function assertPredicts(page, fit, names) {
  const pairs = [names.slice(0, 2), [names.at(-1), names[0]], [names[1], names.at(-1)]];
  for (const expected of rowsOf(`predict ${fit}`, ...pairs.flatMap((pair) => ["--pair", ...pair]))) {
    expected.draw_probability ??= 0;
    expected.outright_win_probability ??= expected.win_probability;
    for (const [column, figure] of Object.entries(await outlook(page, expected.a, expected.b))) {
      const isClose = figure === null ? expected[column] === null : Math.abs(figure - expected[column]) < 1e-10;
      assert.ok(isClose, `${column} is ${figure} in place of ${JSON.stringify(expected)}`);
    }
  }
}

for (const [fit, scale] of [
  ["league.csv", ""],
  [`${LEAGUE} --method bradley-terry`, " --scale elo"],
  [`${LEAGUE} --date date --half-life 1y`, ""],
  [`${LEAGUE} --date date`, ""],
  [`${LEAGUE} --date date`, " --scale elo"],
  ["league.csv --covariate neutral", " --anchor Copperhollow=100"],
  ["ero.csv", ""],
  ["ero.csv --method robust", ""],
  ["wins.csv", ""],
  ["wins.csv --method least-squares", ""],
  ["shares.csv --winner result", ""],
  ["chain.csv", ""],
]) {
  test(`the head to head and the download are the command's: ${fit}${scale}`, () =>
    withPage(`rank ${fit}${scale} --intervals --replicates 40`, async (page) => {
      await assertPredicts(page, fit, await shownNames(page));
      assert.equal(await downloaded(page), skewrank(`rank ${fit}${scale} --intervals --replicates 40`));
    }));
}

test("the home edge goes where the reader puts it", () =>
  withPage(`rank ${LEAGUE}`, async (page) => {
    const names = await shownNames(page);
    const atHome = await outlook(page, names[0], names[1]);
    await page.selectOption("#venue", "The second is at home");
    assert.equal((await outlook(page, names[1], names[0])).expected_margin, -atHome.expected_margin);
    await page.selectOption("#venue", "On neutral ground");
    await assertPredicts(page, `${LEAGUE} --neutral-ground`, names);
  }));

test("components are ranked apart, and nothing is predicted across them", () =>
  withPage("rank apart.csv", async (page) => {
    await sortBy(page, "Score");
    assert.deepEqual(await shownNames(page), ["Ash", "Birch", "Cedar", "Dill", "Elm"]);
    await page.selectOption("#component", "2");
    assert.deepEqual(await shownNames(page), ["Dill", "Elm"]);
    for (const [second, reason] of Object.entries({ Dill: /No chain/, ash: /different/, Fir: /second item/ })) {
      await outlook(page, "Ash", second);
      assert.match(await page.textContent("#outlook"), reason);
    }
    assert.match(await page.textContent("#warnings"), /No comparison links the 2 components/);
  }));

test("the switch of groups changes the table and the predictions", () =>
  withPage("rank seasons.csv --by season", async (page) => {
    const rows = rowsOf("rank seasons.csv --by season");
    for (const group of ["2023", "2021"]) {
      await page.selectOption("#group", group);
      const names = namesOf(rows.filter((row) => row.group === group));
      assert.deepEqual(await shownNames(page), names);
      await assertPredicts(page, `seasons.csv --where season=${group}`, names);
    }
    assert.match(await page.textContent("#facts"), /home_team/);
    assert.equal(await downloaded(page), skewrank("rank seasons.csv --by season"));
  }));

test("a failed check is told above the table", () =>
  withPage("rank chain.csv --method unnormalized", async (page) => {
    assert.match(await page.innerText("#notice.failed"), /may be wrong/);
    assert.match(await page.textContent("#warnings"), /failed its own check/);
  }));

test("an order that predicts nothing has no head to head", () =>
  withPage("rank league.csv --method fewest-upsets", async (page) => {
    assert.equal(await page.isVisible("#head-to-head"), false);
    assert.equal(await downloaded(page), skewrank("rank league.csv --method fewest-upsets"));
  }));

test("without scripts it shows the same first 100 rows, and the warnings", async () => {
  const command = "rank ero.csv --method least-squares --intervals --replicates 40";
  const texts = (page) => page.locator("#rows tr > *, #warnings li, #facts dd").allTextContents();
  let live;
  await withPage(command, async (page) => {
    live = await texts(page);
  });
  const check = async (page) => {
    assert.equal((await shownNames(page)).length, 100);
    assert.deepEqual(await texts(page), live);
    assert.deepEqual([await page.isVisible("#notice"), await page.isVisible("#search")], [true, false]);
  };
  await withPage(command, check, { javaScriptEnabled: false });
});

test("the keyboard alone searches and sorts", () =>
  withPage("rank league.csv", async (page) => {
    const tabTo = async (selector) => {
      for (let presses = 0; (await page.locator(`${selector}:focus`).count()) === 0; presses += 1) {
        assert.ok(presses < 10, selector);
        await page.keyboard.press("Tab");
      }
    };
    await tabTo("#search");
    await page.keyboard.type("o");
    await tabTo(".item button");
    await page.keyboard.press("Enter");
    const expected = namesOf(rowsOf("rank league.csv")).filter((name) => /[oöø]/i.test(name.normalize("NFD")));
    assert.deepEqual(await shownNames(page), expected.sort(new Intl.Collator("en").compare));
  }));

test("a printer gets more than one screen's rows, in dark ink", () =>
  withPage(
    "rank ero.csv",
    async (page) => {
      await harness.asPrinted(page);
      await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
      assert.deepEqual([(await shownNames(page)).length, await page.isVisible("#search")], [400, false]);
      const ink = await page.evaluate(() => getComputedStyle(document.body).color.match(/\d+/g));
      assert.ok(ink.every((channel) => channel < 80));
    },
    { ...DESKTOP, colorScheme: "dark" },
  ));

for (const [device, options] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
  for (const colorScheme of ["light", "dark"]) {
    const check = async (page) => {
      await harness.assertAccessible(page);
      await harness.assertLaidOut(page);
    };
    const command = "rank seasons.csv --by season --home --intervals";
    test(`axe-core finds nothing: ${device}, ${colorScheme}`, async () => {
      await withPage(command, check, { ...options, colorScheme });
      await withPage("rank apart.csv --method unnormalized", check, { ...options, colorScheme });
    });
  }
}
