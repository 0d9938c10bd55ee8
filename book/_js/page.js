// What the site's scripts share: where they are, new elements, and the reader's own record.

const SITE = new URL("..", /** @type {HTMLScriptElement} */ (document.currentScript).src);

/** The address of a file of the site. @param {string} path */
export const inSite = (path) => new URL(path, SITE).href;

/** The name of this page, as in "00_primer". */
export const PAGE = location.pathname.replace(/^.*\/|\.html$/g, "");

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties
 * @param {(Node | string)[]} children  Text stays text.
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @type {(selector: string, within?: ParentNode) => HTMLElement[]} */
export const all = (selector, within = document) =>
  /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

const PREFIX = "predprey-kit:";
/** What was stored on this visit. With storage turned off or full, it is all that there is. */
const visit = new Map();
export let lasting = !localStorage.off; // set by book/_static/storage.js

/** @type {(chapter: string, name: string) => string | null} */
export function recall(chapter, name) {
  const key = `${PREFIX}${chapter}:${name}`;
  return visit.get(key) ?? localStorage.getItem(key);
}

/** @type {(name: string, value: string) => void} */
export function remember(name, value) {
  const key = `${PREFIX}${PAGE}:${name}`;
  try {
    localStorage.setItem(key, value);
  } catch {
    lasting = false;
  }
  if (!lasting) visit.set(key, value);
  document.dispatchEvent(new Event("course-progress"));
}

/** Forget the answers of one chapter. @param {string} chapter */
export function forget(chapter) {
  for (const key of Object.keys(localStorage)) {
    if (key.startsWith(`${PREFIX}${chapter}:`)) localStorage.removeItem(key);
  }
}

/** The data in a script written by `as_script` in book/_ext/static_site.py.
 * @type {(src: string) => Promise<any>} */
export function loadScript(src) {
  return new Promise((resolve, onerror) => {
    const script = element("script", { src, onerror });
    script.onload = () => resolve(Reflect.get(script, "data"));
    document.head.append(script);
  });
}
