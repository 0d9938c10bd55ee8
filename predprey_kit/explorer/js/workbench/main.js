// The workbench on its page. In another page's frame, it shows nothing else of the book.

import { Workbench } from "./workbench.js";

for (const host of document.querySelectorAll(".pk-workbench[data-workbench]")) {
  if (!(host instanceof HTMLElement)) continue;
  if (self !== top) {
    for (const other of document.body.children)
      other.setAttribute("style", "display: none !important");
    host.style.cssText = "padding: 0.5em; color: var(--pst-color-text-base, inherit)";
    document.body.append(host);
  }
  const workbench = new Workbench(host, JSON.parse(host.dataset.workbench ?? ""));
  Object.assign(host, { workbench });
  for (const link of document.querySelectorAll("a[href^='#model=']"))
    link.addEventListener("click", () => {
      host.scrollIntoView({ behavior: "instant" });
      workbench.examples.focus({ preventScroll: true });
    });
}
