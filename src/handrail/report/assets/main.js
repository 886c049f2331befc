// Ties the view, the plots and the lists to one moment in time.
"use strict";

const LISTS = {
  interventions: { label: "Interventions", colour: "#2dd4bf", none: "Handrail did not steer or brake." },
  warnings: { label: "Warnings", colour: "#fbbf24", none: "Handrail gave no warning." },
  degraded: { label: "Degraded", colour: "#64748b", none: "Every input was usable throughout." },
};
const WINDOW = 30; // s that the plots show around an event of a long run
const LARGEST_CLOCK = 1e6; // s; later times, such as those since 1970, are shown from the start of the run

class Page {
  constructor(run) {
    const { about } = run;
    Object.assign(this, { run, about, time: 0, playing: false, rows: [] });
    this.shift = about.origin < LARGEST_CLOCK ? about.origin : 0;
    this.whole = [0, Math.max(about.duration, 0.1)];
    this.scene = new Scene(byId("scene"), run);
    this.plots = new Plots(
      byId("plots"),
      run,
      this.shift,
      (time) => this.seek(time),
      (range) => this.zoom(range),
    );
    this.beliefs = new Beliefs(byId("plots"));
  }

  async start() {
    this.heading();
    this.lists();
    this.controls();
    await this.zoom(this.whole);
    await this.seek(this.about.interventions[0]?.start ?? 0);
    await this.follow();
    addEventListener("hashchange", () => this.follow());
    new ResizeObserver(() => (this.marks(), this.seek(this.time))).observe(byId("scene"));
    document.body.dataset.ready = "yes";
  }

  // An address such as report.html#warnings-2 opens at that event.
  async follow() {
    const [, name, number] = location.hash.match(/^#(interventions|warnings|degraded)-(\d+)$/) ?? [];
    const span = this.about[name]?.[number - 1];
    if (!span) return;
    this.list(name);
    await this.visit(span);
  }

  clock(time) {
    return (time + this.shift).toFixed(2);
  }

  heading() {
    const { about, run } = this;
    byId("name").textContent = about.name;
    byId("kind").textContent = about.replayed ? "Replay" : run.ghost ? "Simulation" : "Run";
    const openLoop = about.replayed ? " The recorded drive does not respond to Handrail's commands." : "";
    byId("verdict").textContent = `${about.verdict}.${openLoop}`;
    byId("verdict").classList.toggle("bad", about.doubted);
    byId("coverage").textContent = about.coverage;
    const metres = Math.abs(run.controls.travelled.at(-1) ?? 0);
    const figures = [
      ...about.outcomes,
      ["Duration", about.duration < 300 ? `${about.duration.toFixed(1)} s` : `${(about.duration / 60).toFixed(1)} min`],
      ["Distance", metres < 2000 ? `${metres.toFixed(0)} m` : `${(metres / 1000).toFixed(1)} km`],
      ["Mode", about.mode],
    ];
    for (const [label, value, tone = ""] of figures) {
      byId("figures")
        .appendChild(element("div"))
        .append(element("dt", "", label), element("dd", tone, value));
    }
    byId("caveats").append(...about.caveats.map((text) => element("li", "", text)));
    byId("caveats").hidden = !about.caveats.length;
    const short = (value) => (typeof value === "number" ? Number(value.toPrecision(5)) : value);
    const settings = Object.entries(about.settings)
      .map(([key, value]) => `${key} = ${short(value)}`)
      .join(", ");
    byId("footer").textContent =
      `Handrail ${about.version}, ${about.frames} frames, with ${settings || "the default settings"}. ` +
      (this.shift === about.origin ? "" : `Times count from ${about.origin.toFixed(3)} s on the log's clock. `) +
      "Handrail is research software, and is not certified for public roads.";
  }

  lists() {
    for (const [name, { label }] of Object.entries(LISTS)) {
      const tab = byId("tabs").appendChild(element("button", "", `${label} ${this.about[name].length}`));
      Object.assign(tab, { role: "tab", id: `tab-${name}`, onclick: () => this.list(name) });
    }
    this.list("interventions");
  }

  list(name) {
    for (const tab of byId("tabs").children) tab.ariaSelected = tab.id === `tab-${name}`;
    this.rows = this.about[name].map((span) => {
      const button = element("button");
      button.append(element("span", "when", `${this.clock(span.start)} to ${this.clock(span.end)} s`));
      button.append(element("strong", "", capital(span.steps?.join(", then ") ?? span.reason)));
      const detail = [span.evidence, span.action && `Handrail ${span.action}.`].filter(Boolean).join(" ");
      button.append(element("span", "detail", detail));
      button.onclick = () => this.visit(span);
      return { span, button };
    });
    const items = this.rows.map(({ button }) => element("li").appendChild(button).parentNode);
    const none = name === "interventions" ? `${this.about.verdict}.` : LISTS[name].none;
    byId("events").className = name;
    byId("events").replaceChildren(...(items.length ? items : [element("li", "empty", none)]));
  }

  async visit(span) {
    this.play(false);
    if (this.about.duration > 2 * WINDOW) await this.zoom([span.start - WINDOW / 2, span.start + WINDOW / 2]);
    await this.seek(span.start);
  }

  controls() {
    const redraw = () => this.seek(this.time);
    Object.assign(byId("scrub"), {
      max: this.about.duration,
      oninput: (event) => this.seek(Number(event.target.value)),
    });
    byId("play").onclick = () => this.play(!this.playing);
    byId("whole").onclick = () => this.zoom(this.whole);
    for (const [id, factor] of [
      ["zoom-in", 1.4],
      ["zoom-out", 1 / 1.4],
    ]) {
      byId(id).onclick = () => ((this.scene.zoom = Math.min(Math.max(this.scene.zoom * factor, 0.35), 6)), redraw());
    }
    for (const [name, { label, colour }] of Object.entries(LAYERS)) {
      if (name === "ghost" && !this.run.ghost) continue;
      const button = byId("layers").appendChild(element("button", "", label));
      button.style.setProperty("--colour", colour);
      button.ariaPressed = !this.scene.hidden.has(name);
      button.onclick = () => {
        if (!this.scene.hidden.delete(name)) this.scene.hidden.add(name);
        button.ariaPressed = !this.scene.hidden.has(name);
        redraw();
      };
    }
    addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step && event.target.tagName !== "SELECT") this.seek(this.time + step * (event.shiftKey ? 1 : 0.1));
      else if (event.key === " " && !event.target.matches("button, select")) this.play(!this.playing);
      else return;
      event.preventDefault();
    });
  }

  marks() {
    const canvas = byId("marks");
    const [pen, scale] = [fitCanvas(canvas), canvas.clientWidth / this.whole[1]];
    for (const [name, { colour }] of Object.entries(LISTS).reverse()) {
      pen.fillStyle = colour;
      for (const { start, end } of this.about[name])
        pen.fillRect(start * scale, 0, Math.max((end - start) * scale, 2), 10);
    }
  }

  async zoom([start, end]) {
    const width = Math.min(end - start, this.whole[1]);
    const from = Math.min(Math.max(start, 0), this.whole[1] - width);
    byId("whole").hidden = width === this.whole[1];
    await this.plots.show([from, from + width]);
    this.plots.point(this.time, this.plots.view);
  }

  play(playing) {
    this.playing = playing && Symbol("this playing"); // an earlier loop ends even if it has not yet seen the pause
    byId("play").textContent = playing ? "Pause" : "Play";
    if (playing && this.time >= this.about.duration) this.time = 0;
    const mine = this.playing;
    let last = null;
    const tick = async (now) => {
      if (!mine || this.playing !== mine) return;
      const passed = Math.min((now - (last ?? now)) / 1000, 0.25);
      last = now;
      await this.seek(this.time + passed * Number(byId("rate").value));
      if (this.time >= this.about.duration) this.play(false);
      requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
  }

  async seek(wanted) {
    const time = (this.time = Math.min(Math.max(wanted, 0), this.about.duration));
    const [view, next] = await this.run.viewsAt(time + 1e-3);
    const [start, end] = this.plots.range;
    if (time < start - 1e-3 || time > end + 1e-3)
      await this.zoom([time - 0.2 * (end - start), time + 0.8 * (end - start)]);
    if (time !== this.time) return; // a later seek has overtaken this one
    const during = (span) => span.start - 1e-3 <= time && time <= span.end + 1e-3;
    const [acting, warning, degraded] = Object.keys(LISTS).map((name) => this.about[name].find(during));
    const [alert, label] = acting
      ? ["acting", "Intervening"]
      : view?.overridden
        ? ["degraded", "Driver overrides"]
        : warning
          ? ["warning", "Warning"]
          : degraded
            ? ["degraded", "Degraded"]
            : ["", "Watching"];
    Object.assign(byId("state"), { className: alert, textContent: label });
    const reason =
      acting || warning
        ? view?.reason || (acting ?? warning).reason
        : degraded && (view?.diagnostic || degraded.reason);
    byId("reason").textContent = capital(reason ?? "");
    const row = before(this.run.controls.t, time + 1e-3);
    for (const [id, gain, digits] of [
      ["speed", 3.6, 0],
      ["risk", 100, 0],
      ["overlay", DEGREES, 2],
      ["brake", 1, 1],
    ]) {
      const value = gain * this.run.controls[id][row];
      byId(id).textContent = fixed(value, digits);
      byId(id).classList.toggle("on", ["overlay", "brake"].includes(id) && Boolean(value));
    }
    const { estimates } = this.run;
    for (const id of ["gap", "toCollision"])
      byId(id).textContent = fixed(estimates[id][before(estimates.t, time + 1e-3)], 1);
    byId("scrub").value = time;
    byId("clock").textContent = `${this.clock(time)} s`;
    for (const { span, button } of this.rows) button.classList.toggle("now", during(span));
    this.scene.draw(time, view, next, alert);
    this.plots.point(time, view);
    this.beliefs.show(view);
  }
}

loadRun()
  .then((run) => new Page(run).start())
  .catch((error) => {
    byId("verdict").textContent = `This report cannot be shown (${error}). It needs a browser from 2023 or later.`;
    throw error;
  });
