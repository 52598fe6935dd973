// The system's own browsers, so that none is downloaded. BROWSER picks one.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, firefox } from "playwright-core";

export const BROWSER = process.env.BROWSER ?? "chromium";

function find(setting, names) {
  const onPath = process.env.PATH.split(delimiter).flatMap((place) => names.map((name) => join(place, name)));
  const path = process.env[setting] ?? onPath.find(existsSync);
  if (!path) throw new Error(`there is no ${names[0]} on the PATH; set ${setting} to the browser's path`);
  return path;
}

/** `preferences` are Firefox's, for what its driver cannot switch. */
export function launch(preferences = {}, downloadsPath = undefined) {
  if (BROWSER !== "firefox") return chromium.launch({ executablePath: find("CHROMIUM", ["chromium"]) });
  // This channel drives an ordinary Firefox, by WebDriver BiDi.
  const executablePath = find("FIREFOX", ["firefox", "firefox-esr"]);
  return firefox.launch({ channel: "moz-firefox", executablePath, firefoxUserPrefs: preferences, downloadsPath });
}
