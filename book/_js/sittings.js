// On a phone a chapter is too long to scroll, so only the sitting in hand is open.

import { PAGE, all, element, recall, remember } from "./page.js";

const SITTINGS = "section[id^=sitting-]";

/** Make the sitting that holds this part the one in hand. @param {Element} part */
export function takeUp(part) {
  const sitting = part.closest(`${SITTINGS}:has(> .rest)`);
  if (sitting && sitting.id !== recall(PAGE, "sitting")) remember("sitting", sitting.id);
}

/** The stored sitting, though it may since have another number or title. @param {Element[]} sittings */
function sittingInHand(sittings) {
  const parts = (/** @type {string} */ id) => /^sitting-(\d+)(.*)/.exec(id) ?? [];
  const [, number, title] = parts(recall(PAGE, "sitting") ?? "");
  return (
    sittings.find(({ id }) => parts(id)[2] === title) ??
    sittings.find(({ id }) => parts(id)[1] === number) ??
    sittings[0]
  );
}

export function prepareSittings() {
  const sittings = matchMedia("(width < 600px)").matches ? all(SITTINGS) : [];
  const inHand = sittingInHand(sittings);
  for (const sitting of sittings) {
    const fold = element("details", { className: "rest", open: sitting === inHand });
    const summary = element("summary", {}, "Read this sitting");
    summary.onclick = () => {
      if (!fold.open) takeUp(sitting);
    };
    fold.append(summary, ...all(":scope > .setup, :scope > .setup ~ *", sitting));
    sitting.append(fold);
    window.addEventListener("beforeprint", () => (fold.open = true));
  }
}
