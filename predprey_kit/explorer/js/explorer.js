// The explorer itself: it holds the state, and decides what to compute and draw, and when.

/** @import {Job, Spec, State} from "./types.js" */
/** @import {Panel} from "./panel.js" */
/** @import {VariableSpan} from "./spans.js" */
import { Sliders, Toolbar } from "./controls.js";
import { DiagramPanel } from "./diagram_panel.js";
import { make } from "./dom.js";
import { Model, compile } from "./equations.js";
import { Orbit } from "./orbit.js";
import { PlanePanel } from "./plane_panel.js";
import { Readout } from "./readout.js";
import { Helpers } from "./helpers.js";
import { Scheduler } from "./scheduler.js";
import { SeriesPanel } from "./series_panel.js";
import { fitSpans } from "./spans.js";
import { Spectrum } from "./spectrum.js";
import { EigenvaluePanel, TracePanel } from "./spectrum_panels.js";
import { readTheme, watchTheme } from "./theme.js";
import { judgeInTurn } from "./verdict.js";

/** Milliseconds of a frame that the orbits may take; a longer run goes on in the background. */
const ORBIT_BUDGET = 30;

/** @param {unknown} a @param {unknown} b */
const equal = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export class Explorer {
  /**
   * @param {HTMLElement} host  Whatever it holds already is shown in print instead.
   * @param {Spec} spec
   * @param {State} state
   * @param {string} css
   * @param {(state: State) => void} [onChange]  Told of the reader's changes.
   */
  constructor(host, spec, state, css, onChange) {
    this.host = host;
    this.spec = spec;
    this.state = state;
    this.onChange = onChange;
    this.equations = compile(spec);
    this.model = new Model(this.equations, state.values);
    /** @type {[number, number]} */
    this.plane = [...spec.plane];
    /**
     * Those on show, which lag behind the state while new ones are computed.
     * @type {Orbit[]}
     */
    this.orbits = [];
    /** @type {VariableSpan[]} */
    this.spans = [];
    this.needs = { orbits: true, spans: true, freshSpans: true };
    this.frameRequest = 0;
    /** Whether it works even off the screen. */
    this.eager = false;
    this.onFrame = () => {};
    this.scheduler = new Scheduler(["orbits", "trail", "verdicts", "diagram"], () => {
      this.helpers.dismiss();
      this.request();
    });
    this.helpers = new Helpers(spec, () => this.scheduler.paused);

    this.portrait = new PlanePanel(this);
    this.series = new SeriesPanel(this);
    this.diagram = spec.opening.diagram === null ? null : new DiagramPanel(this);
    const linearises = spec.linear || spec.panels.some((name) => /^(eigenvalues|trace)/.test(name));
    this.spectrum = linearises ? new Spectrum(this) : null;
    /** @type {Panel[]} */
    this.panels = spec.panels.flatMap((name) => {
      if (name === "eigenvalues") return new EigenvaluePanel(this);
      if (name === "trace-determinant") return new TracePanel(this);
      return { plane: this.portrait, series: this.series, diagram: this.diagram }[name] ?? [];
    });
    const usual = /^plane,series,(diagram,)?verdict$/.test(String(spec.panels));
    const layout = usual ? (this.diagram ? "" : "two") : `chosen of${this.panels.length}`;
    this.toolbar = new Toolbar(this);
    this.sliders = new Sliders(this);
    this.readout = new Readout(this);
    this.body = make(
      "div",
      { class: `body ${layout}`, role: "group", "aria-label": "Explorer" },
      this.toolbar.element,
      make("div", { class: "values" }, this.sliders.element, this.readout.message),
      ...this.panels.map((panel) => panel.element),
      spec.panels.includes("verdict") ? this.readout.element : "",
      make(
        "div",
        { class: "foot" },
        this.sliders.fixed,
        spec.caption && make("p", {}, spec.caption),
      ),
    );
    // A shadow root keeps the page's styles, and its MathJax, away from the controls and labels.
    const picture = host.children.length ? make("slot") : "";
    host
      .attachShadow({ mode: "open" })
      .append(make("style", {}, css), picture, make("div", { class: "live" }, this.body));
    Object.assign(host, { explorer: this });
    host.ariaBusy = "true";
    this.theme = readTheme(host, this.body);
    this.lifetime = new AbortController();
    this.keepKeys();
    this.watch();
    this.showControls();
  }

  /** Keys meant for a control must not also turn a slide or a page, or edit the notebook. */
  keepKeys() {
    this.host.dataset.lmSuppressShortcuts = "true";
    this.host.dataset.preventSwipe = "true";
    for (const type of /** @type {const} */ (["keydown", "keypress"])) {
      this.body.addEventListener(type, (event) => {
        // A presenter's remote control sends these two, and should work after a slider is used.
        if (/^Page(Up|Down)$/.test(event.key) && this.host.closest(".reveal"))
          event.preventDefault();
        else if (!event.ctrlKey && !event.metaKey) event.stopPropagation();
      });
    }
  }

  /** Work only while on screen, and follow the size and the theme. */
  watch() {
    const visibility = new IntersectionObserver(
      (entries) => {
        this.scheduler.pause(!this.eager && !entries[entries.length - 1].isIntersecting);
        this.request();
      },
      { rootMargin: "100px" },
    );
    const size = new ResizeObserver(() => {
      for (const panel of this.panels) panel.stale = true;
      this.request();
    });
    visibility.observe(this.host);
    for (const panel of this.panels) size.observe(panel.plot);
    watchTheme(() => this.request(), this.lifetime.signal);
    this.lifetime.signal.addEventListener("abort", () => {
      visibility.disconnect();
      size.disconnect();
      this.scheduler.pause(true);
      this.helpers.dismiss();
    });
  }

  /**
   * The reader's change.
   * @param {Partial<State>} changes
   */
  change(changes) {
    const leavesPreset = "values" in changes || "starts" in changes;
    if (this.adopt({ ...this.state, ...(leavesPreset && { preset: null }), ...changes }))
      this.onChange?.(this.state);
  }

  /**
   * Take a new state, if it is usable.
   * @param {State} state
   */
  adopt(state) {
    const old = this.state;
    const { problem } = new Model(this.equations, state.values);
    this.readout.say(problem);
    if (!problem) {
      const differs = (/** @type {(keyof State)[]} */ ...keys) =>
        keys.some((key) => !equal(old[key], state[key]));
      const jumped = differs("preset") && state.preset !== null;
      this.state = state;
      this.needs.orbits ||= differs("values", "starts", "transient", "length");
      this.needs.freshSpans ||= jumped || differs("log", "showTransient");
      this.needs.spans = true;
      if (jumped) for (const panel of this.panels) panel.setZoom({});
      if (differs("transient", "length")) this.portrait.zoom = this.series.zoom = {};
      this.request();
    }
    this.showControls();
    return !problem;
  }

  /** @param {number} parameter @param {number} value */
  setValue(parameter, value) {
    this.change({ values: this.state.values.map((old, j) => (j === parameter ? value : old)) });
  }

  /**
   * With no room for another orbit, the oldest but the first makes way.
   * @param {number[]} start
   */
  addStart(start) {
    const [first, ...others] = this.state.starts;
    this.change({ starts: [first, ...[...others, start].slice(1 - this.spec.numerics.orbits)] });
  }

  /** @param {Spec["presets"][number]} preset */
  jump(preset) {
    const { log, showTransient } = this.state;
    this.change({ ...this.spec.opening, log, showTransient, ...preset });
  }

  reset() {
    this.plane = [...this.spec.plane];
    if (this.diagram) this.diagram.variable = this.spec.variable;
    for (const panel of this.panels) panel.setZoom({});
    this.needs.freshSpans = true;
    this.change(this.spec.opening);
  }

  /** Ask for a frame. */
  request() {
    if (this.scheduler.paused) return;
    this.host.ariaBusy = "true";
    this.frameRequest ||= requestAnimationFrame(() => this.frame());
  }

  frame() {
    const { needs, scheduler } = this;
    this.restyle();
    if (needs.orbits) {
      needs.orbits = false;
      scheduler.begin("orbits", this.followOrbits(this.state));
      scheduler.work("orbits", performance.now() + ORBIT_BUDGET);
    }
    const waiting = scheduler.jobs.has("orbits");
    this.body.classList.toggle("waiting", waiting);
    this.body.classList.toggle("slide", Boolean(this.host.closest(".reveal")));
    if (needs.spans && !waiting) {
      const earlier = needs.freshSpans ? [] : this.spans;
      if (needs.freshSpans) for (const panel of this.panels) panel.refit();
      this.spans = fitSpans(this.spec, this.state, this.orbits, earlier);
      const landmark = this.spectrum?.update();
      if (landmark) this.spans = fitSpans(this.spec, this.state, this.orbits, earlier, landmark);
      needs.spans = needs.freshSpans = false;
      for (const panel of this.panels) panel.stale = true;
      this.toolbar.show();
    }
    for (const panel of this.panels) if (panel.stale && this.spans.length) panel.draw();
    this.readout.show();
    this.frameRequest = 0;
    this.host.ariaBusy = String(scheduler.jobs.size > 0);
    this.onFrame();
  }

  restyle() {
    const theme = readTheme(this.host, this.body);
    const key = JSON.stringify([theme, devicePixelRatio]);
    if (key === this.body.dataset.theme) return;
    this.theme = theme;
    this.body.dataset.theme = key;
    const { ink, muted, line, grid, paper, alarm, species } = theme;
    const colours = { ink, muted, line, grid, paper, alarm, first: species[0], second: species[1] };
    for (const [name, colour] of Object.entries(colours))
      this.body.style.setProperty(`--${name}`, colour);
    this.body.style.colorScheme = theme.dark ? "dark" : "light";
    for (const panel of this.panels) panel.stale = true;
  }

  /** @param {State} state @returns {Job} */
  *followOrbits(state) {
    const model = new Model(this.equations, state.values);
    const orbits = [];
    for (const start of state.starts) {
      const fresh = new Orbit(model, start, state);
      const signature = (/** @type {Orbit} */ orbit) => [
        orbit.model.p,
        orbit.start,
        orbit.settlesAt,
        orbit.endsAt,
      ];
      const known = this.orbits.find(
        (old) => old.verdict?.final && equal(signature(old), signature(fresh)),
      );
      if (!known) yield* fresh.follow();
      orbits.push(known ?? fresh);
    }
    Object.assign(this, { model, orbits });
    const judging = judgeInTurn(orbits, () => this.request());
    if (model.spec.panels.includes("verdict")) this.scheduler.begin("verdicts", judging);
    this.request();
  }

  showControls() {
    this.toolbar.show();
    this.sliders.show();
    this.readout.show();
  }
}
