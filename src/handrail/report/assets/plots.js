// The linked plots. Plotly takes markup in its labels, so no text from a log is ever given to it.
"use strict";

const [DRIVER, ACT, RED, BLUE, VIOLET, GREY] = ["#ea7a1c", "#0d9488", "#dc2626", "#2563eb", "#7c3aed", "#64748b"];
const DEGREES = 180 / Math.PI;
const BUCKETS = 400; // across a plot; each keeps its least and greatest value, so no peak is lost
const MARGIN = { l: 44, r: 8, t: 6, b: 24 };
const MAX_SHADED = 150; // interventions in view
const line = (table, column, label, colour, more = {}) => ({ table, column, label, colour, gain: 1, row: 0, ...more });

// `rows` are a plot's stacked axes. `least` is the smallest range that an axis shows, and `range` a fixed one.
const PLOTS = [
  {
    title: "Risk",
    unit: "%; the default mode acts when what is at stake exceeds the threshold",
    wide: true,
    rows: [{ range: [-4, 106] }],
    lines: [
      line("controls", "risk", "Risk, if the driver is left alone", RED, { gain: 100 }),
      line("estimates", "atStake", "At stake in waiting", VIOLET, { gain: 100, dots: true }),
      line("estimates", "threshold", "Threshold", GREY, { gain: 100, dots: true, dash: "dot", cap: 104 }),
    ],
  },
  {
    title: "Steering",
    unit: "° at the road wheels",
    rows: [{ least: [-0.1, 0.1] }],
    lines: [
      line("controls", "steer", "Driver", DRIVER, { gain: DEGREES }),
      line("controls", "overlay", "Handrail's overlay", ACT, { gain: DEGREES, filled: true }),
    ],
  },
  {
    title: "Braking",
    unit: "m/s²",
    rows: [{ least: [0, 1] }],
    lines: [line("controls", "pedal", "Driver", DRIVER), line("controls", "brake", "Handrail", ACT, { filled: true })],
  },
  {
    title: "Threat numbers",
    unit: "1 is the car's limit",
    rows: [{ range: [-0.05, 1.55] }],
    lines: [
      line("estimates", "brakeThreat", "To brake", RED, { cap: 1.5 }),
      line("estimates", "steerThreat", "To steer round", BLUE, { cap: 1.5 }),
    ],
  },
  {
    title: "Gap and time left",
    unit: "",
    rows: [{ least: [0, 10] }, { range: [-0.1, 5] }],
    absent: "Nothing ahead",
    lines: [
      line("estimates", "gap", "Gap, m", GREY),
      line("estimates", "toCollision", "To collision, s", RED, { row: 1 }),
      line("estimates", "toLine", "To the line, s", BLUE, { row: 1 }),
    ],
  },
  {
    title: "Motion",
    unit: "",
    rows: [{ least: [0, 10] }, { least: [-0.5, 0.5] }],
    lines: [
      line("controls", "speed", "Speed, km/h", BLUE, { gain: 3.6 }),
      line("estimates", "offset", "Left of lane centre, m", GREY, { row: 1 }),
    ],
  },
  {
    title: "Driver model",
    unit: "± one standard deviation",
    rows: [{}, {}, {}],
    lines: [
      line("estimates", "offsetGain", "Offset gain, °/m", BLUE, { gain: DEGREES, spread: "offsetGainSd" }),
      line("estimates", "headingGain", "Heading gain", VIOLET, { row: 1, spread: "headingGainSd" }),
      line("estimates", "preview", "Preview, s", DRIVER, { row: 2, spread: "previewSd" }),
    ],
  },
  {
    title: "Behaviour trust",
    unit: "of the hazard or nearest car",
    rows: [{ range: [-0.03, 1.03] }],
    lines: [
      line("estimates", "normal", "Normal", ACT),
      line("estimates", "aggressive", "Aggressive", RED),
      line("estimates", "drowsy", "Drowsy", VIOLET),
      line("estimates", "ownDrowsy", "Own driver", GREY, { dash: "dot" }),
    ],
  },
];
const OPTIONS = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false };
const AXIS = { gridcolor: "#eef2f7", zerolinecolor: "#d5dce6", ticklabelstandoff: 4, fixedrange: true };

function layout(more) {
  const font = { family: "Inter, system-ui, sans-serif", size: 10.5, color: GREY };
  return { margin: MARGIN, showlegend: false, font, plot_bgcolor: "#fff", ...more };
}

// The indices worth drawing between two times.
function thinned(times, values, [start, end]) {
  const [first, last] = [before(times, start), Math.min(before(times, end) + 1, times.length - 1)];
  const size = Math.ceil((last - first + 1) / BUCKETS);
  const kept = [];
  for (let from = first; from <= last; from += size) {
    let [least, greatest] = [from, from];
    for (let i = from; i < from + size && i <= last; i++) {
      if (values[i] < values[least] || Number.isNaN(values[least])) least = i;
      if (values[i] > values[greatest] || Number.isNaN(values[greatest])) greatest = i;
    }
    kept.push(...new Set([Math.min(least, greatest), Math.max(least, greatest)]));
  }
  return kept;
}

function padded(values) {
  const finite = values.filter(Number.isFinite);
  const [low, high] = finite.length ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  const margin = 0.06 * (high - low) || 1;
  return [low - margin, high + margin];
}

function card(parent, title, unit, keys) {
  const [box, heading, legend] = [element("div", "plot card"), element("h2", "", title), element("div", "legend")];
  const [frame, graph, absent] = [element("div", "frame"), element("div", "graph"), element("div", "absent")];
  heading.append(element("span", "", unit));
  for (const { label, colour } of keys)
    legend.appendChild(element("span", "", label)).style.setProperty("--colour", colour);
  frame.append(graph, absent);
  box.append(heading, legend, frame);
  parent.append(box);
  return { frame, graph, absent };
}

class Plots {
  // `shift` is added to the run's times for display.
  constructor(parent, run, shift, onSeek, onRange) {
    Object.assign(this, { run, shift, onSeek, onRange });
    this.cards = PLOTS.map((plot) => ({ plot, ...card(parent, plot.title, plot.unit, plot.lines) }));
    for (const one of this.cards) {
      one.cursor = one.frame.appendChild(element("div", "cursor"));
      one.frame.parentNode.classList.toggle("wide", Boolean(one.plot.wide));
    }
    const keys = [
      { label: "This driver copes", colour: ACT },
      { label: "The car", colour: BLUE },
    ];
    this.cut = card(parent, "Safe set", "heading, ° over offset, m", keys);
  }

  async show(range) {
    this.range = range;
    await Promise.all(this.cards.map((one) => this.drawCard(one)));
    for (const { graph } of this.cards.filter(({ graph }) => !graph.dataset.linked)) {
      graph.dataset.linked = "yes";
      graph.on("plotly_click", ({ points }) => this.onSeek(points[0].x - this.shift));
      graph.on("plotly_relayout", (change) => {
        if ("xaxis.range[0]" in change) this.onRange([0, 1].map((end) => change[`xaxis.range[${end}]`] - this.shift));
      });
    }
  }

  traces({ table, column, label, colour, gain, row, filled, spread, dash, dots, cap = Infinity }) {
    const data = this.run[table];
    const kept = thinned(data.t, data[column], this.range);
    const x = kept.map((i) => data.t[i] + this.shift);
    const y = (sign) => kept.map((i) => Math.min(gain * (data[column][i] + (sign && sign * data[spread][i])), cap));
    const common = { x, mode: "lines", yaxis: row ? `y${row + 1}` : "y", fillcolor: `${colour}26` };
    const edge = { ...common, line: { width: 0 }, hoverinfo: "skip" };
    const band = spread
      ? [
          { ...edge, y: y(-1) },
          { ...edge, y: y(1), fill: "tonexty" },
        ]
      : [];
    const style = { line: { color: colour, width: 1.6, dash }, hovertemplate: `${label}: %{y:.3~g}<extra></extra>` };
    if (dots) Object.assign(style, { mode: "lines+markers", marker: { size: 4 } }); // a lone sample makes no line
    return [...band, { ...common, ...style, y: y(0), fill: filled ? "tozeroy" : "none" }];
  }

  drawCard({ plot, graph, absent }) {
    const [start, end] = this.range;
    const traces = plot.lines.flatMap((one) => this.traces(one));
    const any = traces.some((trace) => trace.y.some(Number.isFinite));
    absent.textContent = any ? "" : (plot.absent ?? "Not recorded");
    const acting = this.run.about.interventions.filter((span) => span.end >= start && span.start <= end);
    const shapes = (acting.length > MAX_SHADED ? [] : acting).map((span) => ({
      type: "rect",
      layer: "below",
      yref: "paper",
      y0: 0,
      y1: 1,
      x0: span.start + this.shift,
      x1: span.end + this.shift,
      fillcolor: "#2dd4bf1f",
      line: { width: 0 },
    }));
    const range = [start + this.shift, end + this.shift];
    const axes = {
      xaxis: { ...AXIS, range, fixedrange: false, zeroline: false, anchor: "free", ticksuffix: " s", nticks: 6 },
    };
    plot.rows.forEach(({ range, least }, row) => {
      const height = 1.1 / plot.rows.length;
      const domain = [Math.max(1.1 - (row + 1) * height, 0), 1 - row * height];
      const name = row ? `y${row + 1}` : "y";
      const values = traces.filter((trace) => trace.yaxis === name).flatMap((trace) => trace.y);
      axes[name.replace("y", "yaxis")] = {
        ...AXIS,
        range: range ?? padded([...values, ...(least ?? [])]),
        domain,
        nticks: [6, 4, 3][plot.rows.length - 1],
      };
    });
    return Plotly.react(graph, traces, layout({ ...axes, shapes, hovermode: "x" }), OPTIONS);
  }

  point(time, view) {
    const share = (time - this.range[0]) / (this.range[1] - this.range[0]);
    for (const { cursor } of this.cards) {
      cursor.hidden = !(share >= 0 && share <= 1);
      cursor.style.left = `calc(${MARGIN.l}px + ${share} * (100% - ${MARGIN.l + MARGIN.r}px))`;
    }
    if (view !== this.view) this.drawCut((this.view = view));
  }

  drawCut(view) {
    const outline = rowsOf(view?.cut ?? [], 2);
    const [x, y] = [0, 1].map((axis) => [...outline, ...outline.slice(0, 1)].map((corner) => corner[axis]));
    const [offset, heading] = view?.state ?? [NaN, NaN];
    const region = { x, y, mode: "lines", fill: "toself", fillcolor: `${ACT}26`, line: { color: ACT, width: 1.4 } };
    const car = { x: [offset], y: [heading], mode: "markers", marker: { color: BLUE, size: 9 } };
    const [wide, tall] = [Math.max(2, Math.abs(offset) + 0.3 || 0), Math.max(9, Math.abs(heading) + 1 || 0)];
    const axes = {
      xaxis: { ...AXIS, range: [-wide, wide], ticksuffix: " m" },
      yaxis: { ...AXIS, range: [-tall, tall] },
    };
    const why = !view?.state ? "No lane is seen" : !view.cut ? "Not worked out here" : "Empty in this motion";
    this.cut.absent.textContent = outline.length ? "" : why;
    Plotly.react(this.cut.graph, [region, car], layout({ ...axes, hovermode: false }), OPTIONS);
  }
}
