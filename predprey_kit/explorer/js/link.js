// The address of a model in the workbench. Readers keep these, so the format never changes: it is
// set out in book/workbench_guide.md, and tests/compatibility/links.json holds links to it.

/**
 * @typedef {object} Settings  What the reader has changed from what the text says.
 * @property {[string, number][]} [values]
 * @property {number[][]} [starts]
 * @property {number} [transient]
 * @property {number} [length]
 * @property {string[]} [plane]
 * @property {string} [diagram]  The parameter along it.
 * @property {string} [variable]  That of the diagram.
 * @property {string} [sample]
 * @property {boolean} [log]
 * @property {boolean} [settled]  Whether the transient is hidden.
 */

/** Brackets and stars are encoded too, or mail and Markdown would cut the link at them. */
const inAddress = (/** @type {string} */ text) =>
  encodeURIComponent(text.replace(/\p{Cs}/gu, "\ufffd")).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );

/** @param {string} text @param {Settings} settings */
export function fragmentFor(text, { values, starts, plane, log, settled, ...plain }) {
  const fields = {
    values: values?.map(([name, value]) => `${inAddress(name)}:${value}`).join(),
    starts: starts?.join(";"),
    plane: plane?.map(inAddress).join(),
    ...Object.fromEntries(Object.entries(plain).map(([key, v]) => [key, inAddress(`${v ?? ""}`)])),
    log: log && "1",
    settled: settled && "1",
  };
  const given = Object.entries(fields).filter(([, value]) => value);
  return `#model=${inAddress(text)}${given.map(([key, value]) => `&${key}=${value}`).join("")}`;
}
