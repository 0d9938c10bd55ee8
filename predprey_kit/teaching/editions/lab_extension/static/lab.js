// In JupyterLab itself: open the slides wide, keep dialogs off them, and own their document.

/**
 * @param {any} shell
 * @param {any} documents JupyterLab's document manager.
 * @param {typeof import("./saving.js")} saving
 */
export const activate = (shell, documents, { Saver, changedOnDisk }) => {
  const noToasts = document.createElement("style");
  noToasts.textContent = ".Toastify { display: none }";
  let showing = false;
  const guarded = new WeakSet();

  // A timed save asks what to do about any open file that has changed on disk, so it waits while
  // slides are in view. Switching autosave off would not do: JupyterLab would remember that.
  const followView = () => {
    const tabs = [...shell.widgets("main")];
    showing = tabs.some((tab) => tab.getRiseUrl && tab.isVisible);
    if (!showing) return noToasts.remove();
    document.head.append(noToasts);
    for (const { context } of tabs) {
      if (!context || guarded.has(context)) continue;
      const save = context.save.bind(context);
      const waits = () => changedOnDisk(documents.services.contents, context).catch(() => true);
      context.save = async () => (showing && (await waits()) ? undefined : save());
      guarded.add(context);
    }
  };
  shell.currentChanged?.connect(followView);
  shell.layoutModified?.connect(followView);

  // RISE opens its slides in half of the window. Give them all of it.
  const add = shell.add.bind(shell);
  shell.add = (/** @type {any} */ widget, /** @type {string} */ area, options = {}) => {
    if (!widget.getRiseUrl) return add(widget, area, options);
    shell.collapseLeft?.();
    return add(widget, area, { ...options, mode: "tab-after" });
  };

  /** @type {WeakMap<object, InstanceType<typeof Saver>>} */
  const savers = new WeakMap();
  let gone = false; // slides in a browser tab of their own may outlive this page
  window.addEventListener("pagehide", () => (gone = true));

  /**
   * The open notebook at a path, for a slide show to write into. If its file has changed on disk it
   * stays unsaved, and JupyterLab asks about that when it is saved or closed.
   * @param {string} path
   * @returns {import("./show.js").Owner | undefined}
   */
  const predpreyKitOwner = (path) => {
    const contexts = [...shell.widgets("main")].map((tab) => tab.context);
    const context = contexts.find((each) => each?.path === path && each.model.cells);
    if (!context) return undefined;
    const write = async () => {
      // With "Render on Save" ticked, a save would start the show again.
      const restarts = [...shell.widgets("main")].some((tab) => tab.renderOnSave && tab.getRiseUrl);
      if (restarts || !context.contentsModel.writable) return false;
      if (await changedOnDisk(documents.services.contents, context)) return false;
      await context.save();
      return true;
    };
    const saver = savers.get(context) ?? new Saver(context, write);
    savers.set(context, saver);
    return {
      context,
      parse: JSON.parse,
      isOpen: () => !gone && !context.isDisposed,
      changed: () => saver.changed(documents.autosave),
      save: () => saver.save(),
    };
  };
  Object.assign(window, { predpreyKitOwner });
};
