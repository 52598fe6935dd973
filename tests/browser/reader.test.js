// The page as a visitor uses it: on a phone, from a shared link, and in search of one name.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as harness from "./harness.js";

const { DESKTOP, PHONE, assertLaidOut, read, rowsOf, shownNames, sortBy, withPage, write } = harness;

const namesOf = (rows) => rows.map(({ item }) => item);
const table = (header, rows) => [header, ...rows].join("\n");
const chain = (names) => names.slice(1).map((name, k) => `${names[k]},${name},1`);

const [header, ...games] = read("league.csv").trim().split("\n");
const inSeason = (game) => `${game.slice(0, 4)},${game}`;
write("seasons.csv", table(`season,${header}`, games.map(inSeason)));

test("a phone shows whole names, and offers every order", () => {
  const long = (game) =>
    game.replace(
      /,([^,]+),([^,]+),/,
      ",$1 Reserves and Veterans of the Old Harbour,$2 Reserves and Veterans of the Old Harbour,",
    );
  write("long.csv", table(header, games.map(long)));
  const command = "rank long.csv --date date --record --intervals";
  const check = async (page) => {
    await assertLaidOut(page);
    const rows = rowsOf(command);
    for (const [label, order] of [
      ["Most comparisons", (a, b) => b.comparisons - a.comparisons],
      ["Fewest wins", (a, b) => a.wins - b.wins],
      ["Seen longest ago", (a, b) => a.last_played.localeCompare(b.last_played)],
      ["Lowest score", (a, b) => a.score - b.score],
      ["Name, Z to A", (a, b) => b.item.localeCompare(a.item)],
      ["By rank", (a, b) => a.rank - b.rank],
    ]) {
      await page.selectOption("#sort", { label });
      assert.deepEqual(await shownNames(page), namesOf(rows.toSorted(order)), label);
    }
  };
  return withPage(command, check, PHONE);
});

test("plain letters find ø, Ł, ß and ’", () => {
  const found = {
    bodo: "Bodø",
    lodz: "Łódź",
    strasse: "Straße",
    "o'neil": "O’Neil",
    oneil: "O’Neil",
    "d’arc": "d'Arc",
  };
  write("letters.csv", table("a,b,margin", chain([...new Set(Object.values(found))])));
  return withPage("rank letters.csv", async (page) => {
    for (const [query, name] of Object.entries(found)) {
      await page.fill("#search", query);
      assert.deepEqual(await shownNames(page), [name]);
    }
  });
});

write("gone.csv", table(header, ["2021-03-04,Drifters,Copperhollow,0,9,false", ...games]));

for (const command of [
  "rank gone.csv --top 5",
  "rank gone.csv --min-comparisons 5",
  "rank gone.csv --date date --active-within 1y",
  "history gone.csv --date date --top 5",
  "history gone.csv --date date --min-comparisons 5",
]) {
  test(`an item that is left out is ranked, but not shown here: ${command}`, () =>
    withPage(command, async (page) => {
      await page.fill("#search", "drift");
      assert.equal(await page.textContent("#elsewhere"), "Drifters is ranked, but not shown here.");
      assert.equal(await page.textContent("#shown"), "");
      await page.fill("#search", "nobody");
      assert.equal(await page.textContent("#elsewhere"), "");
      assert.equal(await page.textContent("#shown"), "No item has such a name.");
    }));
}

test("a reload, or the address in another tab, gives the same view", () =>
  withPage("rank seasons.csv --by season --home", async (page) => {
    const view = async (tab) => [await tab.innerText("#standings"), await tab.inputValue("#search")];
    const first = await view(page);
    await page.selectOption("#group", "2023");
    await page.fill("#search", "o");
    await sortBy(page, "Comparisons");
    await page.fill("#second", "Grünfelde 04");
    await page.selectOption("#venue", "On neutral ground");
    await sortBy(page, "Copperhollow");
    await page.click('nav a[href="#trust"]');
    const chosen = await view(page);
    assert.notDeepEqual(chosen, first);
    const address = await page.evaluate(() => location.href);
    await page.reload();
    await page.locator("#neighbours").waitFor();
    assert.deepEqual(await view(page), chosen);
    const tab = await page.context().newPage();
    await tab.goto(address);
    await tab.locator("#neighbours").waitFor();
    assert.deepEqual(await view(tab), chosen);

    await tab.evaluate(() => location.replace("#group=none&sort=constructor&page=-3&component=x&venue=7&item=%"));
    await tab.locator("#neighbours").waitFor({ state: "detached" });
    assert.deepEqual(await view(tab), first);
  }));

write("untidy.csv", table("a,b,margin", [...chain(["Ash", "ash", "Birch"]), "Elm,Elm,1", "Elm,Fir,2"]));

for (const [command, meaning] of [
  ["rank untidy.csv --method unnormalized", /listed twice.*do not compare/s],
  ["rank ero.csv --method least-squares", /look like errors/],
  ["rank gone.csv --min-comparisons 5000", /No item has enough/],
  ["rank crowd.csv --voter voter", /count for little/],
]) {
  test(`a warning tells a visitor what it means, and names no flag: ${command}`, () =>
    withPage(command, async (page) => {
      assert.match(await page.innerText("#warnings"), meaning);
      assert.doesNotMatch(await page.innerText("#trust"), /--[a-z]|`|the option/);
    }));
}

test("the first view of groups is the first that has items, and a search covers them all", () => {
  write("early.csv", table(`season,${header}`, ["2020,2020-01-01,Ash,Birch,1,0,false", ...games.map(inSeason)]));
  const command = "rank early.csv --by season --min-comparisons 5";
  return withPage(command, async (page) => {
    const rows = rowsOf(command);
    assert.deepEqual(await shownNames(page), namesOf(rows.filter(({ group }) => group === "2021")));
    await page.fill("#search", "copper");
    const { rank } = rows.find(({ group, item }) => group === "2024" && item === "Copperhollow");
    await sortBy(page, `2024: Copperhollow, rank ${rank}`);
    assert.equal(await page.inputValue("#group"), "2024");
    assert.equal(await page.textContent("#rows .rank"), String(rank));
  });
});

for (const components of [200, 201, 450]) {
  test(`each of ${components} components is in reach`, () => {
    const pair = (_, k) => `a${k},b${k},1`;
    write("islands.csv", table("a,b,margin", Array.from({ length: components }, pair)));
    return withPage("rank islands.csv", async (page) => {
      if (components > 200)
        await page.selectOption("#component", `${components - (components % 200) + 1}-${components}`);
      await page.selectOption("#component", String(components));
      const last = rowsOf("rank islands.csv").filter(({ component }) => component === components);
      assert.deepEqual(await shownNames(page), namesOf(last));
    });
  });
}

for (const command of [
  "rank league.csv --intervals",
  "rank league.csv --date date --intervals --scale elo",
  "rank league.csv --anchor Copperhollow=1234.5",
  "rank tiny.csv",
]) {
  test(`the ruler's labels keep apart at every width: ${command}`, () => {
    write("tiny.csv", "a,b,margin\nA,B,0.00031\nB,C,0.00042\n");
    return withPage(command, async (page) => {
      for (const width of [1400, 1100, 970, 800, 650, 480, 320]) {
        await page.setViewportSize({ width, height: 800 });
        await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
        const [[left, right], ...labels] = await page.locator("#ruler, #ruler text").evaluateAll((elements) => {
          return elements.map((element) => element.getBoundingClientRect()).map((box) => [box.left, box.right]);
        });
        const edges = [left, ...labels.flat(), right];
        assert.ok(labels.length > 0, `no label at ${width}`);
        assert.deepEqual(
          edges.toSorted((a, b) => a - b),
          edges,
          `at ${width}`,
        );
        await assertLaidOut(page);
      }
    });
  });
}

test("a league table has its dates, its unit, the records and the marks", () => {
  const command = "rank gone.csv --date date --scale elo --record";
  return withPage(command, async (page) => {
    const dates = games.map((game) => game.slice(0, 10)).sort();
    assert.match(await page.textContent("#lead"), new RegExp(`between ${dates[0]} and ${dates.at(-1)}`));
    assert.equal(await page.textContent("#unit"), "Elo points");
    const cells = (row) => [String(row.comparisons), `${row.wins}–${row.draws}–${row.losses}`, row.last_played];
    assert.deepEqual(await page.locator("#rows .extra").allTextContents(), rowsOf(command).flatMap(cells));
    assert.deepEqual(await page.locator("#rows .item:has(small)").allTextContents(), ["Driftersprovisional, inactive"]);
    assert.equal(await harness.downloaded(page), harness.skewrank(command));
  });
});

test("an update shows the places won and lost since the saved model", () => {
  write("before.csv", table(header, games.slice(0, 500)));
  write("after.csv", table(header, [...games.slice(500), "2025-01-01,Newcomers,Copperhollow,1,0,false"]));
  const before = new Map(rowsOf("rank before.csv --date date --save club.model").map((row) => [row.item, row.rank]));
  const command = "rank after.csv --from club.model";
  return withPage(command, async (page) => {
    const told = ({ item, rank }) => {
      const places = before.get(item) - rank;
      return before.has(item) ? (places > 0 && `up ${places}`) || (places < 0 && `down ${-places}`) : "new";
    };
    assert.deepEqual(await harness.movements(page), rowsOf(command).map(told));
    assert.match(await page.textContent("#as-of"), new RegExp(games[499].slice(0, 10)));
  });
});

for (const options of [DESKTOP, PHONE]) {
  test(`an item opens to its neighbours, and those that it is surely above: ${options.viewport.width}`, () => {
    const command = "rank arena.csv --intervals";
    const check = async (page) => {
      const rows = rowsOf(command);
      const own = rows[3];
      await sortBy(page, own.item);
      assert.deepEqual(await page.locator("#neighbours li bdi").allTextContents(), namesOf(rows.slice(0, 7)));
      const verdict = (row) => {
        if (row.score_low > own.score_high) return "surely ahead";
        if (row.score_high < own.score_low) return "surely behind";
        return row === own ? "" : "too close to tell";
      };
      assert.deepEqual(await page.locator("#neighbours li small").allTextContents(), rows.slice(0, 7).map(verdict));
      const behind = rows.filter((row) => verdict(row) === "surely behind");
      assert.match(
        await page.textContent("#neighbours p"),
        new RegExp(`surely above ${behind.length} .*${behind[0].item}`),
      );
      await harness.assertAccessible(page);
      await assertLaidOut(page);
    };
    return withPage(command, check, options);
  });
}

const [doubles, ...matches] = read("foosball.csv").trim().split("\n");
const inRound = (match, k) => `${k >> 3},${match}`;
write("rounds.csv", table(`turn,${doubles}`, matches.map(inRound)));

for (const [fit, shown] of [
  ["foosball.csv", " --anchor Fir=50"],
  ["foosball.csv --method bradley-terry", " --scale elo"],
  ["rounds.csv --date turn --date-unit 1w", " --scale elo"],
]) {
  test(`the head to head takes line-ups, also uneven ones: ${fit}${shown}`, () =>
    withPage(`rank ${fit}${shown}`, async (page) => {
      for (const [a, b] of [
        ["Alder+Larch", "Fir + Gum"],
        ["Alder+Larch", "Gum"],
      ]) {
        await page.fill("#first", a);
        await page.fill("#second", b);
        const [{ outright_win_probability: expected }] = rowsOf(`predict ${fit}`, "--pair", a, b);
        assert.ok(Math.abs((await page.getAttribute("#chance-win", "value")) - expected) < 1e-10);
      }
      await page.fill("#second", "Gum+alder");
      assert.equal(await page.textContent("#outlook"), "Name each player once.");
    }));
}
