// The course's JupyterLab extension. It is written by hand, so that it needs no build. JupyterLab
// loads this file, and so does RISE, whose slide show is a second application in a page of its own.
// Browsers keep these scripts for a year, so package.json asks for them with a digest of them all.

/** @typedef {Record<string, Record<string, any>>} Scope Shared packages, by name and version. */

{
  const host = /** @type {{_JUPYTERLAB?: Record<string, object>}} */ (globalThis);
  const here = new URL(/** @type {HTMLScriptElement} */ (document.currentScript).src);

  /** @type {Scope} */
  let shared = {};
  let inSlideShow = false;

  /** @param {string} name */
  const sibling = (name) => import(new URL(`${name}.js${here.search}`, here).href);

  /** @param {string} name */
  const fromJupyterLab = async (name) => {
    return (await Object.values(shared[`@jupyterlab/${name}`])[0].get())();
  };

  (host._JUPYTERLAB ??= {})["predprey-kit"] = {
    /** @param {Scope} scope */
    init(scope) {
      shared = scope;
      const [version] = Object.keys(scope["@jupyterlab/notebook"] ?? {});
      if (version && !scope["@jupyterlab/console"]) {
        inSlideShow = true;
        supplyConsole(version);
      }
    },

    async get() {
      const [rendermime, docmanager, widgets, saving, own, controls] = await Promise.all([
        ...["rendermime", "docmanager"].map(fromJupyterLab),
        ...["saved_widgets", "saving", inSlideShow ? "show" : "lab", "controls"].map(sibling),
      ]);
      widgets.showSavedWidgets(rendermime.RenderMimeRegistry.prototype);
      if (inSlideShow) controls.prepareControls();
      const plugin = {
        id: "predprey-kit:slides",
        autoStart: true,
        requires: [docmanager.IDocumentManager],
        activate: (/** @type {any} */ app, /** @type {any} */ documents) => {
          own.activate(app.shell, documents, saving);
        },
      };
      return () => ({ __esModule: true, default: plugin });
    },
  };

  /**
   * The widget manager imports JupyterLab's console package, to offer widgets in consoles. RISE has
   * no console and does not provide that package, so the import fails and no widget appears on any
   * slide (https://github.com/jupyterlab-contrib/rise/issues/119). This supplies the one name.
   * @param {string} version
   */
  const supplyConsole = (version) => {
    const exports = { IConsoleTracker: { name: "@jupyterlab/console:IConsoleTracker" } };
    shared["@jupyterlab/console"] = {
      [version]: { from: "predprey-kit", get: async () => () => exports },
    };
  };
}
