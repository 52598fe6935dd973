// The view, kept after the "#" of the address, so that it survives a reload and can be shared.

let view = new URLSearchParams();

/** An address with only a section's name is the first view. */
export function readAddress() {
  view = new URLSearchParams(location.hash.includes("=") ? location.hash.slice(1) : "");
}

export const recall = (key) => view.get(key);

export const recallAll = (key) => view.getAll(key);

/** Each change is a value or a list of them. `null` takes the key out. */
export function remember(changes) {
  for (const [key, values] of Object.entries(changes)) {
    view.delete(key);
    for (const value of [values ?? []].flat()) view.append(key, value);
  }
  try {
    history.replaceState(null, "", `${location.href.split("#")[0]}${String(view) && "#"}${view}`);
  } catch {
    // A sandboxed frame refuses this, and so does Safari when asked too often. The page works without.
  }
}

/** Following a link to a section would replace the view in the address. */
export function keepViewOnJumps() {
  for (const link of document.querySelectorAll('a[href^="#"]')) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      const section = document.querySelector(link.hash);
      section.tabIndex = -1;
      section.focus({ preventScroll: true });
      section.scrollIntoView();
    });
  }
}
