// Awkward names, degenerate rankings and great size.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as harness from "./harness.js";

const { DESKTOP, PHONE, assertLaidOut, downloaded, read, shownNames, skewrank, withPage, write } = harness;

const MARKUP = "</script><img src=x onerror=alert(1)>";
const PRINTABLE = [
  MARKUP,
  "W".repeat(500),
  "منتخب مصر (2)",
  "מכבי תל אביב!",
  '"><b title="',
  "<!--<script>",
  "{{script}} &amp; $&",
  "=1+1",
  "-5+A1",
  "Doe, Jo; jr",
  "__proto__",
  "🏆 東京",
];
const HIDDEN = { "abc\u202edef": "abc\\u{202e}def", "two\nlines": "two\\nlines" };

const names = [...PRINTABLE, ...Object.keys(HIDDEN)];
const chain = (group, date) => names.slice(1).map((b, k) => ({ a: names[k], b, margin: 1, group, date }));
write("names.json", JSON.stringify([...chain(MARKUP, "2024-01-01"), ...chain("=W".repeat(250), "2024-06-01")]));
const FIT = "names.json --items a,b --margin margin";

for (const command of [`rank ${FIT} --by group --intervals`, `history ${FIT} --date date`]) {
  for (const options of [DESKTOP, PHONE, { ...PHONE, javaScriptEnabled: false }]) {
    const check = async (page) => {
      assert.deepEqual((await shownNames(page)).slice(0, names.length), [...PRINTABLE, ...Object.values(HIDDEN)]);
      assert.equal(await page.locator("img, b").count(), 0);
      assert.equal(await page.title(), "</title><b>&lt;");
      await assertLaidOut(page);
      if (options.javaScriptEnabled !== false) assert.equal(await downloaded(page), skewrank(command));
    };
    test(`names stay text: ${command}, ${JSON.stringify(options)}`, () =>
      withPage(`${command} --title </title><b>&lt;`, check, options));
  }
}

test("each such name can be searched for and chosen", () =>
  withPage(`rank ${FIT}`, async (page) => {
    await page.fill("#first", HIDDEN["two\nlines"]);
    for (const [place, name] of PRINTABLE.entries()) {
      await page.fill("#search", name);
      assert.equal((await shownNames(page))[0], name);
      await page.fill("#second", name);
      assert.equal(Math.round(await page.getAttribute("#margin", "value")), place + 1 - names.length);
    }
  }));

test("the policy refuses scripts and sources that are not the page's own", () =>
  withPage("rank league.csv", async (page, faults) => {
    const refused = await page.evaluate(() => {
      const directives = [];
      const done = new Promise((resolve) => {
        document.addEventListener("securitypolicyviolation", ({ effectiveDirective }) => {
          if (directives.push(effectiveDirective) === 3) resolve(directives.sort());
        });
      });
      document.body.append(Object.assign(document.createElement("script"), { text: "document.title = 'changed'" }));
      document.body.append(Object.assign(document.createElement("img"), { src: URL.createObjectURL(new Blob()) }));
      fetch("data:,").catch(() => {});
      return done;
    });
    assert.deepEqual(refused, ["connect-src", "img-src", "script-src-elem"]);
    assert.equal(await page.title(), "league");
    await page.close();
    faults.length = 0;
  }));

for (const [rows, flags] of [
  ["A,B,0,1; B,C,0,1", "--intervals"],
  ["A,B,4,1", "--min-comparisons 5 --intervals"],
  ["A,B,4,1", "--top 1"],
  ["A,B,1e100,1; B,C,3e100,1; A,C,5e100,1", "--intervals"],
  ["A,B,1e-100,1; B,C,3e-100,1; A,C,5e-100,1", "--intervals"],
  ["A,B,3e-5,1e21; B,C,1e-6,1e-7; C,D,2e-4,0.5; D,E,1e-5,1e17", "--method row-sums"],
  ["A,B,123456789,1; B,C,2e15,1; C,D,5e10,1", "--prior 0"],
  ["A,B,1,1; B,C,1,1; C,A,1,1", "--method normalized"],
]) {
  test(`a degenerate ranking is drawn and downloaded: ${rows} ${flags}`, () => {
    write("odd.csv", `a,b,margin,weight\n${rows.replaceAll("; ", "\n")}\n`);
    const command = `rank odd.csv --weight weight ${flags}`;
    const check = async (page) => {
      assert.doesNotMatch(await page.innerHTML("main"), /NaN|Infinity|undefined|null/);
      await assertLaidOut(page);
      assert.equal(await downloaded(page), skewrank(command));
    };
    return withPage(command, check, PHONE);
  });
}

test("300,000 items are all there, in under 15 MB", () => {
  skewrank("generate --n 300000 --density 1.5 --eta 1 -o large.csv");
  const command = "rank large.csv --method row-sums";
  return withPage(command, async (page) => {
    assert.ok(Buffer.byteLength(read("page.html")) < 15e6);
    assert.equal(await page.textContent("#shown"), "1 to 100 of 300,000 items");
    const [rank, name] = skewrank(command).trimEnd().split("\n").at(-1).split(",");
    await page.fill("#search", name);
    assert.equal(await page.locator("#rows .rank").first().textContent(), rank);
    await assertLaidOut(page);
  });
});
