// A finger that scrolls the page must move nothing, wherever it lands.

/** Pixels, below which a press is a click. */
export const DRAG = 8;

/** Whether a finger has set off sideways, and so is not scrolling. @param {number} right @param {number} down */
export const isSideways = (right, down) => Math.abs(right) > Math.max(DRAG, 2 * Math.abs(down));

/**
 * A browser moves a slider to a finger as soon as it lands. Here only a tap or a sideways drag does.
 * @param {HTMLInputElement} range
 * @param {(stop: number) => void} move
 * @param {() => void} restore  Puts the thumb back where it belongs.
 */
export function listenToRange(range, move, restore) {
  /** @type {{x: number, y: number, sideways: boolean, taps: boolean} | null} */
  let finger = null;
  const follow = (/** @type {MouseEvent} */ { clientX }) => {
    const { left, width, height } = range.getBoundingClientRect();
    const thumb = 0.65 * height;
    const part = Math.min(Math.max((clientX - left - thumb / 2) / (width - thumb), 0), 1);
    move(Math.round(part * Number(range.max)));
  };
  range.oninput = () => (finger ? restore() : move(range.valueAsNumber));
  range.onpointerdown = ({ pointerType, clientX: x, clientY: y }) => {
    finger = pointerType === "mouse" ? null : { x, y, sideways: false, taps: true };
  };
  range.onpointermove = (event) => {
    if (!finger || !event.buttons) return;
    const [right, down] = [event.clientX - finger.x, event.clientY - finger.y];
    finger.taps &&= Math.hypot(right, down) <= DRAG;
    if ((finger.sideways ||= isSideways(right, down))) follow(event);
  };
  range.onpointerup = (event) => {
    if (finger?.taps) follow(event);
  };
  // A touch that stops a page from coasting cannot be cancelled, and is no tap.
  const land = (/** @type {Event} */ event) => finger && (finger.taps = event.cancelable);
  range.addEventListener("touchstart", land, { passive: false });
  // The touch outlasts its pointer, which a scroll cancels.
  for (const type of ["touchend", "touchcancel", "keydown"])
    range.addEventListener(type, () => (finger = null));
}
