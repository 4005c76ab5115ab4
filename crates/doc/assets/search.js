// The search box. `entries` stands above this in the written file.

/** @typedef {[name: string, module: string, declaration: string, summary: string, address: string]} Entry */

const MOST_RESULTS = 100;
const box = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const results = /** @type {HTMLElement} */ (document.getElementById("results"));
const page = /** @type {HTMLElement} */ (document.querySelector("main"));

/** @param {string} text @returns {string} */
const squeezed = (text) => text.toLowerCase().replace(/\s+/g, "");

/** Lower is better, and -1 is no match. @param {Entry} entry @param {string} query @returns {number} */
function rank([name, module, declaration, summary], query) {
  const lower = name.toLowerCase();
  const isExact = lower === query || `(${lower})` === query || squeezed(`${module}.${name}`) === query;
  const places = [lower, squeezed(declaration), squeezed(summary)];
  return [isExact, lower.startsWith(query), ...places.map((text) => text.includes(query))].indexOf(true);
}

/** @param {string} tag @param {string} text @returns {HTMLElement} */
function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/** @param {Entry} entry @returns {HTMLElement} */
function result([, module, declaration, summary, address]) {
  const link = Object.assign(document.createElement("a"), { href: address });
  link.append(element("code", declaration), element("span", module), element("p", summary));
  link.addEventListener("click", () => search(""));
  return link;
}

/** @param {string} text @returns {void} */
function search(text) {
  const query = squeezed(text);
  if (box.value !== text) box.value = text;
  [results.hidden, page.hidden] = [query === "", query !== ""];
  if (query === "") return;
  const ranked = entries.map((entry) => ({ entry, rank: rank(entry, query) })).filter((each) => each.rank >= 0);
  const best = ranked.sort((left, right) => left.rank - right.rank).slice(0, MOST_RESULTS);
  results.replaceChildren(...(best.length ? best.map((each) => result(each.entry)) : [element("p", "Nothing matches.")]));
}

box.addEventListener("input", () => search(box.value));
document.addEventListener("keydown", (event) => {
  const isTyping = document.activeElement === box;
  if (event.key === "Escape") search("");
  if (event.key === "Enter" && isTyping && !results.hidden) results.querySelector("a")?.click();
  if (event.key === "/" && !isTyping) {
    event.preventDefault();
    box.focus();
  }
});
