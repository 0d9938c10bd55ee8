// Colours for the canvases, chosen by the page's own text colour. They follow views/style.py.

const LIGHT = {
  dark: false,
  ink: "#222222",
  muted: "#5c6470",
  line: "#b9bfc7",
  grid: "#eceef1",
  paper: "#ffffff",
  accent: "#e69f00",
  alarm: "#b3261e",
  vector: "#8a3ab9",
  species: ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222"],
  orbits: ["#30363f", "#009e73", "#cc79a7", "#3d9fd6", "#8c6d1f", "#7353c4", "#7a9a01", "#888888"],
};

const DARK = {
  dark: true,
  ink: "#e8eaed",
  muted: "#aab2bd",
  line: "#59616d",
  grid: "#272c34",
  paper: "#181c22",
  accent: "#ffc23d",
  alarm: "#ff9a90",
  vector: "#d29bff",
  species: ["#56b4e9", "#ff8c42", "#3ecfa3", "#e79cc6", "#ffc23d", "#a8dcfa", "#e8eaed"],
  orbits: ["#e1e5ea", "#3ecfa3", "#e79cc6", "#a8dcfa", "#d6b95e", "#b39df5", "#b9d94a", "#9aa0a6"],
};

/** @typedef {ReturnType<typeof readTheme>} Theme */

/** @param {Element} host  It has the page's text colour. @param {Element} body  It has our font. */
export function readTheme(host, body) {
  const [red, green, blue] = (getComputedStyle(host).color.match(/[\d.]+/g) ?? []).map(Number);
  const { fontSize, fontFamily } = getComputedStyle(body);
  const colours = 0.3 * red + 0.6 * green + 0.1 * blue > 140 ? DARK : LIGHT;
  return { ...colours, em: parseFloat(fontSize) || 14, font: fontFamily };
}

/** @param {Theme} theme @param {number} variable */
export const speciesColour = (theme, variable) => theme.species[variable % theme.species.length];

/** @param {string} colour  As #rrggbb. */
export const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

/**
 * A colour mixed with the paper's.
 * @param {Theme} theme
 * @param {string} colour
 * @param {number} strength
 */
export function faded(theme, colour, strength) {
  const paper = channels(theme.paper);
  return `rgb(${channels(colour).map((own, k) => paper[k] + strength * (own - paper[k]))})`;
}

/**
 * Call back whenever the page may have changed its theme or its pixel density.
 * @param {() => void} callback
 * @param {AbortSignal} signal
 */
export function watchTheme(callback, signal) {
  const observer = new MutationObserver(callback);
  for (const element of [document.documentElement, document.body]) {
    observer.observe(element, { attributeFilter: ["class", "data-theme", "data-jp-theme-name"] });
  }
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", callback, { signal });
  addEventListener("resize", callback, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
}
