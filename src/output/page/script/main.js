// Unpacks the data, and puts the live parts in place of the plain ones.

import { Curves } from "./curves.js";
import { download } from "./download.js";
import { byId, html } from "./elements.js";
import { HeadToHead } from "./head-to-head.js";
import { Leaderboard } from "./leaderboard.js";
import { figureOf } from "./plots.js";
import { searchIndex } from "./search.js";

function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at += 1) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

/** The data is JSON, in gzip, in Base64. */
function unpack(text) {
  return new Response(new Blob([fromBase64(text)]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function showTrust({ lead, cut, trust, plots }) {
  byId("lead").textContent = lead;
  byId("cut").textContent = cut;
  byId("notice").className = trust.severity;
  byId("notice").firstChild.textContent = trust.notice;
  byId("warnings").replaceChildren(...trust.warnings.map((warning) => html("li", {}, warning)));
  byId("facts").replaceChildren(...trust.facts.flatMap(([term, text]) => [html("dt", {}, term), html("dd", {}, text)]));
  byId("plots").replaceChildren(...plots.map(figureOf));
}

async function start() {
  const page = await unpack(byId("data").textContent);
  const { boards } = page;
  const companion = boards[0].curves ? new Curves() : new HeadToHead();
  const leaderboard = new Leaderboard((row, tableRow) => companion.decorate(row, tableRow));
  const show = (board) => {
    showTrust(board);
    companion.show(board);
    leaderboard.show(board);
    // After the first paint, and before the first keystroke.
    requestAnimationFrame(() => setTimeout(() => searchIndex(board)));
  };

  if (boards[0].group) {
    byId("group").replaceChildren(...boards.map(({ group }) => new Option(group.name)));
    byId("group").addEventListener("change", ({ target }) => show(boards[target.selectedIndex]));
    byId("groups").hidden = false;
  }
  byId("download").addEventListener("click", () => download(page));
  show(boards[0]);
}

start();
