// The course's JupyterLab extension. It is written by hand, as the one file that JupyterLab loads,
// so that it needs no build.

/** @typedef {Record<string, Record<string, any>>} Scope Shared packages, by name and version. */

{
  const host = /** @type {{_JUPYTERLAB?: Record<string, object>}} */ (globalThis);
  const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

  /** @type {Scope} */
  let shared = {};

  (host._JUPYTERLAB ??= {})["predprey-kit"] = {
    /** @param {Scope} scope */
    init(scope) {
      shared = scope;
      const [version] = Object.keys(scope["@jupyterlab/notebook"] ?? {});
      if (version && !scope["@jupyterlab/console"]) prepareSlideShow(version);
    },

    async get() {
      const [rendermime] = Object.values(shared["@jupyterlab/rendermime"]);
      showSavedWidgets((await rendermime.get())().RenderMimeRegistry.prototype);
      const plugin = { id: "predprey-kit:slides", autoStart: true, activate: openSlidesWide };
      return () => ({ __esModule: true, default: plugin });
    },
  };

  /**
   * A widget whose kernel has gone shows "model not found". The course's widgets are saved with
   * HTML that needs no kernel, so that is shown instead, until the widget itself can be.
   * @param {any} registry
   */
  const showSavedWidgets = (registry) => {
    const create = registry.createRenderer;
    registry.createRenderer = function (/** @type {string} */ mime) {
      const renderer = create.call(this, mime);
      if (mime !== WIDGET_VIEW) return renderer;
      const render = renderer.renderModel.bind(renderer);
      /** @type {any} */
      let saved;
      let savedHtml = "";
      renderer.renderModel = async (/** @type {any} */ model) => {
        const html = model.data["text/html"] ?? "";
        if (!/class="pk-(explorer|figure)/.test(html)) return render(model);
        const standIn = () => {
          if (renderer.isDisposed || renderer.node.childElementCount) return;
          // The manager clears the output as it connects. Put back the same one, as it was left.
          if (html === savedHtml) return renderer.node.replaceChildren(saved.node);
          saved?.dispose();
          renderer.node.textContent = "";
          [saved, savedHtml] = [create.call(this, "text/html"), html];
          renderer.addWidget(saved);
          saved.renderModel(model);
        };
        const waiting = setTimeout(standIn, 3000); // with no kernel, the wait may never end
        await render(model).finally(() => clearTimeout(waiting));
        standIn();
      };
      return renderer;
    };
  };

  /**
   * RISE opens its slides in half of the window. Give them all of it.
   * @param {any} app
   */
  const openSlidesWide = ({ shell }) => {
    const add = shell.add.bind(shell);
    shell.add = (/** @type {any} */ widget, /** @type {string} */ area, options = {}) => {
      if (!widget.getRiseUrl) return add(widget, area, options);
      shell.collapseLeft?.();
      return add(widget, area, { ...options, mode: "tab-after" });
    };
  };

  /**
   * The widget manager imports JupyterLab's console package, to offer widgets in consoles. RISE has
   * no console and does not provide that package, so the import fails and no widget appears on any
   * slide (https://github.com/jupyterlab-contrib/rise/issues/119). This supplies the one name.
   * @param {string} version
   */
  const prepareSlideShow = (version) => {
    const exports = { IConsoleTracker: { name: "@jupyterlab/console:IConsoleTracker" } };
    shared["@jupyterlab/console"] = {
      [version]: { from: "predprey-kit", get: async () => () => exports },
    };
    for (const event of ["ready", "slidechanged"]) {
      document.addEventListener(event, prepareNotes, { capture: true });
    }
    document.addEventListener("fullscreenchange", () => setTimeout(() => window.focus()));
    let clicked = false; // whoever came to a control by Tab needs Space to work it
    window.addEventListener("pointerdown", () => (clicked = true), { capture: true });
    window.addEventListener(
      "keydown",
      (event) => {
        clicked &&= event.key !== "Tab";
        if (clicked && event.key === " ") turnSlide(event);
      },
      { capture: true },
    );
  };

  /**
   * After a click on a control, Space would go to that control. Make it turn the slide.
   * @param {KeyboardEvent} event
   */
  const turnSlide = (event) => {
    const control = document.activeElement?.closest(".jp-OutputArea, summary");
    const [target] = event.composedPath();
    const typing = target instanceof Element && target.matches("textarea, .widget-text input");
    if (!control || typing || document.fullscreenElement?.matches(".pk-explorer")) return;
    event.preventDefault();
    event.stopPropagation();
    if (target instanceof HTMLElement) target.blur();
    window.postMessage(JSON.stringify({ method: event.shiftKey ? "prev" : "next" }), "/");
  };

  const mathStyle = document.createElement("style");

  /**
   * The speaker's window copies a slide's notes without the page's style sheets. It would show
   * their Markdown source too, and none of their mathematics, so the notes carry what they need.
   */
  const prepareNotes = () => {
    const notes = document.querySelector("section.present > section.present aside.notes");
    if (!notes) return;
    for (const part of notes.querySelectorAll(".jp-InputArea-editor, .jp-InputPrompt")) {
      part.setAttribute("style", "display: none");
    }
    const sheet = document.getElementById("MJX-CHTML-styles");
    const rules = sheet instanceof HTMLStyleElement ? (sheet.sheet?.cssRules ?? []) : [];
    mathStyle.textContent = Array.from(rules, (rule) => rule.cssText).join("\n");
    notes.append(mathStyle);
  };
}
