// Unpacks the data, and puts the live parts in place of the plain ones.

import { keepViewOnJumps, readAddress, recall, remember } from "./address.js";
import { Curves } from "./curves.js";
import { download } from "./download.js";
import { byId, html } from "./elements.js";
import { elsewhere } from "./elsewhere.js";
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

function listGroups(boards) {
  const option = ({ group, names }) => new Option(names.length > 0 ? group.name : `${group.name} (empty)`, group.name);
  byId("group").replaceChildren(...boards.map(option));
  byId("groups").hidden = false;
}

async function start() {
  const page = await unpack(byId("data").textContent);
  const { boards } = page;
  let others = [];

  const show = () => {
    const named = boards.find(({ group }) => group && group.name === recall("group"));
    const board = named ?? boards.find(({ names }) => names.length > 0) ?? boards[0];
    others = boards.filter((other) => other !== board);
    byId("group").selectedIndex = boards.indexOf(board);
    showTrust(board);
    leaderboard.show(companion.show(board));
    // After the first paint, and before the first keystroke.
    requestAnimationFrame(() => setTimeout(() => searchIndex(board.names)));
  };
  const open = ({ group }) => {
    remember({ group: group.name, component: null, page: null, first: null, second: null });
    show();
  };
  const companion = boards[0].curves ? new Curves((board) => leaderboard.show(board)) : new HeadToHead();
  const leaderboard = new Leaderboard(
    (row, tableRow) => companion.decorate(row, tableRow),
    (board, query, found) => elsewhere(board, query, found, others, open),
  );

  if (boards[0].group) listGroups(boards);
  byId("group").addEventListener("change", ({ target }) => open(boards[target.selectedIndex]));
  byId("download").addEventListener("click", () => download(page));
  addEventListener("hashchange", () => {
    readAddress();
    show();
  });
  keepViewOnJumps();
  readAddress();
  show();
}

start();
