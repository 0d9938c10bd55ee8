// Widgets in a notebook that is opened with no kernel.

const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

/**
 * A widget whose kernel has gone shows "model not found". The course's widgets are saved with
 * HTML that needs no kernel, so that is shown instead, until the widget itself can be.
 * @param {any} registry
 */
export const showSavedWidgets = (registry) => {
  const create = registry.createRenderer;
  registry.createRenderer = function (/** @type {string} */ mime) {
    const renderer = create.call(this, mime);
    if (mime !== WIDGET_VIEW) return renderer;
    const render = renderer.renderModel.bind(renderer);
    /** @type {any} */
    let saved;
    let savedHtml = "";
    let retried = false;
    // The manager gives up for good if it looks for a widget before it has reached the kernel.
    const retryOnceKnown = async (/** @type {any} */ model) => {
      while (!renderer.isDisposed && saved?.node.parentNode === renderer.node) {
        await new Promise((resolve) => setTimeout(resolve, 1000));
        const known = (await renderer._manager?.promise)?.has_model(model.data[mime].model_id);
        if (known && saved.node.parentNode === renderer.node) return renderer.renderModel(model);
      }
    };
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
      if (retried || saved?.node.parentNode !== renderer.node) return;
      retried = true;
      retryOnceKnown(model);
    };
    return renderer;
  };
};
