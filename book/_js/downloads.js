// A page opened from disk may not download a file that the browser could show instead. So each
// notebook also lies beside its page as a script, which hands over its text.

import { all, element, loadScript } from "./page.js";

export function prepareDownloads() {
  if (location.protocol !== "file:") return;
  for (const link of all("a[download][href$='.ipynb']")) {
    const { href } = /** @type {HTMLAnchorElement} */ (link);
    link.onclick = async (event) => {
      event.preventDefault();
      const text = await loadScript(`${href}.js`).catch(() => null);
      if (text === null) return location.assign(href);
      const file = new Blob([text], { type: "application/x-ipynb+json" });
      element("a", { href: URL.createObjectURL(file), download: href.split("/").at(-1) }).click();
    };
  }
}
