// The explorer as a Jupyter widget, through anywidget.

/** @import {Sent, State} from "./types.js" */
import { buildSpec } from "./build/build.js";
import { make } from "./dom.js";
import { Explorer } from "./explorer.js";
import { readModel } from "./text/model.js";

/**
 * @typedef {{_spec: Sent, _state: State, _styles: string}} Traits
 * @typedef {object} WidgetModel
 * @property {<Name extends keyof Traits>(name: Name) => Traits[Name]} get
 * @property {(name: "_state", state: State) => void} set
 * @property {() => void} save_changes
 * @property {(event: string, callback: () => void) => void} on
 * @property {(event: string, callback: () => void) => void} off
 */

export default {
  /** @param {{model: WidgetModel, el: HTMLElement}} view */
  render({ model, el }) {
    const host = make("div", { class: "pk-explorer" });
    el.style.width = "100%";
    el.append(host);
    const sent = model.get("_spec");
    const explorer = new Explorer(
      host,
      buildSpec(readModel(sent.text), sent),
      model.get("_state"),
      model.get("_styles"),
      (state) => {
        model.set("_state", state);
        model.save_changes();
      },
    );
    const follow = () => explorer.adopt(model.get("_state"));
    model.on("change:_state", follow);
    return () => {
      model.off("change:_state", follow);
      explorer.lifetime.abort();
    };
  },
};
