// Saving a notebook during a lecture, when no dialog may appear.

const PAUSE = 3000; // milliseconds without typing, after which the notebook is saved

/**
 * Whether something else has written the file. Saving over it would bring up "File Changed".
 * @param {any} contents
 * @param {any} context
 */
export const changedOnDisk = async (contents, context) => {
  const now = await contents.get(context.path, { content: false, hash: true });
  const then = context.contentsModel;
  return now.hash && then.hash ? now.hash !== then.hash : now.last_modified !== then.last_modified;
};

/** Saves what is typed, after a pause and one save at a time. */
export class Saver {
  changes = 0;
  saved = 0;
  timer = 0;
  queue = Promise.resolve();

  /**
   * @param {any} context
   * @param {() => Promise<boolean>} write Saves the notebook if it can, and says whether it did.
   */
  constructor(context, write) {
    this.context = context;
    this.write = write;
  }

  get unsaved() {
    return this.changes > this.saved;
  }

  /** @param {boolean} autosave */
  changed(autosave) {
    this.changes += 1;
    clearTimeout(this.timer);
    if (autosave) this.timer = setTimeout(() => this.save(), PAUSE);
  }

  save() {
    const attempt = async () => {
      const { changes, context } = this;
      if (!this.unsaved || context.isDisposed || !(await this.write())) return;
      this.saved = changes;
      if (this.unsaved) context.model.dirty = true; // typed while the file was on its way
    };
    return (this.queue = this.queue.then(attempt).catch(console.warn));
  }
}
