// In a slide show, which loads a second copy of the notebook. If JupyterLab has the notebook open,
// the two copies are kept alike and only JupyterLab's is saved: so what is typed on a slide is in
// the notebook at once, and a Run All that is still going fills in the slides.

/**
 * @typedef {object} Owner The notebook as JupyterLab has it.
 * @property {any} context
 * @property {(text: string) => any} parse Makes objects of its own window, as its model requires.
 * @property {() => boolean} isOpen
 * @property {() => void} changed
 * @property {() => Promise<void>} save
 */

/**
 * Ask the windows that led to this one: JupyterLab's, or the slides' for the speaker's previews.
 * @param {string} path
 * @returns {Owner | undefined}
 */
const findOwner = (path) => {
  /** @type {any} */
  let from = window;
  try {
    for (let hops = 0; hops < 4 && from; hops += 1) {
      from = from.parent === from ? from.opener : from.parent;
      if (from?.predpreyKitOwner) return from.predpreyKitOwner(path);
    }
  } catch {
    // That window is another site's.
  }
  return undefined;
};

/**
 * A code cell's outputs as text, with their keys in one order.
 * @param {any} cell
 */
const outputsOf = (cell) =>
  JSON.stringify(cell.outputs.toJSON(), (_, value) => {
    if (!value || typeof value !== "object" || Array.isArray(value)) return value;
    return Object.fromEntries(Object.keys(value).sort().map((key) => [key, value[key]]));
  });

/**
 * Make one cell like another, and say whether it was not.
 * @param {any} from
 * @param {any} to
 * @param {Owner["parse"]} parse
 */
const copyCell = (from, to, parse) => {
  const source = from.sharedModel.getSource();
  const retyped = source !== to.sharedModel.getSource();
  if (retyped) to.sharedModel.setSource(source);
  if (!from.outputs || !to.outputs) return retyped;
  if (from.executionCount !== to.executionCount) to.executionCount = from.executionCount;
  const outputs = outputsOf(from);
  if (outputs === outputsOf(to)) return retyped;
  to.outputs.clear();
  to.trusted = from.trusted;
  to.outputs.fromJSON(parse(outputs));
  return true;
};

/**
 * Call back, straight after the event, with each cell that has changed. Returns a way to stop.
 * @param {any} model
 * @param {(cell: any) => void} react
 * @param {() => boolean} isEcho
 */
const watchCells = (model, react, isEcho) => {
  const waiting = new Set();
  let stopped = false;
  const notice = (/** @type {any} */ cell) => {
    if (stopped || isEcho() || waiting.has(cell)) return;
    waiting.add(cell);
    queueMicrotask(() => waiting.delete(cell) && !cell.isDisposed && react(cell));
  };
  const connect = (/** @type {any} */ _, change = { newValues: [] }) => {
    for (const cell of model.cells) cell.contentChanged.connect(notice);
    change.newValues.forEach(notice);
  };
  connect(null);
  model.cells.changed.connect(connect);
  return () => {
    stopped = true;
    if (model.isDisposed) return;
    model.cells.changed.disconnect(connect);
    for (const cell of model.cells) cell.contentChanged.disconnect(notice);
  };
};

/**
 * Keep the slides' cells and the owner's alike. Deleting a cell on a slide deletes no other.
 * @param {any} model The slides' copy.
 * @param {Owner} owner
 */
const link = (model, owner) => {
  const theirs = owner.context.model;
  const idsOf = (/** @type {any} */ { cells }) => Array.from(cells, (cell) => cell.id);
  const [mine, owners] = [idsOf(model), idsOf(theirs)];
  // Each copy of a file that has no ids makes up its own.
  const byPlace = mine.length === owners.length && !mine.some((id) => owners.includes(id));
  const names = new Map(byPlace ? mine.map((id, place) => [id, owners[place]]) : []);
  const nameOf = (/** @type {any} */ cell) => names.get(cell.id) ?? cell.id;
  const twinOf = (/** @type {any} */ cell) => [...theirs.cells].find((c) => c.id === nameOf(cell));

  let copying = false;
  const quietly = (/** @type {() => void} */ act) => {
    copying = true;
    try {
      act();
    } finally {
      copying = false;
    }
  };
  const toSlides = (/** @type {any} */ cell) => {
    const twin = [...model.cells].find((each) => nameOf(each) === cell.id);
    if (twin) quietly(() => copyCell(cell, twin, JSON.parse));
  };
  const toOwner = (/** @type {any} */ cell) => {
    if (!owner.isOpen()) return;
    quietly(() => {
      const twin = twinOf(cell);
      if (twin ? copyCell(cell, twin, owner.parse) : addToOwner(cell)) owner.changed();
    });
  };
  const addToOwner = (/** @type {any} */ cell) => {
    if (!cell.sharedModel.getSource()) return false;
    const cells = [...model.cells];
    const before = cells.slice(0, cells.indexOf(cell)).map(twinOf).filter(Boolean).pop();
    const place = [...theirs.cells].indexOf(before) + 1;
    theirs.sharedModel.insertCell(place, owner.parse(JSON.stringify(cell.toJSON())));
    names.set(cell.id, theirs.cells.get(place).id);
    return true;
  };

  for (const cell of theirs.cells) toSlides(cell);
  watchCells(model, toOwner, () => copying);
  const stop = watchCells(theirs, toSlides, () => copying);
  window.addEventListener("pagehide", stop);
};

/**
 * With no owner the slides save themselves, but only what is typed. If something else has written
 * the file they save beside it, and until they have saved, the browser asks before it leaves.
 * @param {any} context
 * @param {any} documents
 * @param {typeof import("./saving.js")} saving
 * @param {() => boolean} isOwned
 */
const saveAlone = (context, documents, { Saver, changedOnDisk }, isOwned) => {
  const { contents } = documents.services;
  const save = context.save.bind(context);
  const time = new Date().toISOString().slice(0, 19).replace(/T|:/g, "-");
  const beside = context.path.replace(/(\.\w+)?$/, ` (slides ${time}).ipynb`);
  const saver = new Saver(context, async () => {
    const changed = await changedOnDisk(contents, context).catch(() => true);
    if (changed || !context.contentsModel.writable) {
      const content = context.model.toJSON();
      await contents.save(beside, { type: "notebook", format: "json", content });
    } else {
      await save();
    }
    return true;
  });
  const sources = new Map([...context.model.cells].map((c) => [c, c.sharedModel.getSource()]));
  const typed = new Set();
  const onChange = (/** @type {any} */ cell) => {
    const source = cell.sharedModel.getSource();
    if (source !== (sources.get(cell) ?? "") && !isOwned()) typed.add(cell);
    sources.set(cell, source);
    if (typed.has(cell)) saver.changed(true);
  };
  watchCells(context.model, onChange, () => false);
  window.addEventListener("beforeunload", (event) => saver.unsaved && event.preventDefault());
  return saver;
};

/**
 * A slide whose folded code has not run would be blank. The style sheet says so instead.
 * @param {any} notebook
 */
const markWaitingCells = (notebook) => {
  for (const cell of notebook.widgets) {
    if (!cell.model.outputs || !cell.inputHidden) continue;
    const mark = () => cell.toggleClass("pk-waiting", cell.model.executionCount === null);
    cell.model.stateChanged.connect(mark);
    mark();
  }
};

/**
 * @param {any} shell
 * @param {any} documents The slide show's document manager.
 * @param {typeof import("./saving.js")} saving
 */
export const activate = (shell, documents, saving) => {
  const present = async (/** @type {any} */ { context, content }) => {
    // RISE never starts a show whose copy has changed meanwhile. What is unsaved is known here.
    const { model } = context;
    model.stateChanged.connect(() => model.dirty && (model.dirty = false));
    await context.ready;
    const owner = findOwner(context.path);
    const isOwned = () => owner?.isOpen() ?? false;
    if (owner) {
      await owner.context.ready;
      link(model, owner);
    }
    const saver = saveAlone(context, documents, saving, isOwned);
    context.save = () => (isOwned() ? owner?.save() : saver.save());
    markWaitingCells(content);
  };
  const add = shell.add.bind(shell);
  shell.add = (/** @type {any} */ widget, /** @type {string} */ area, options = {}) => {
    if (area === "rise" && widget.context) present(widget);
    return add(widget, area, options);
  };
};
