// The run's data: series are unpacked once, views a block at a time, so that an hour's log stays light.
"use strict";

const KEPT_BLOCKS = 6;

async function unpack(element) {
  const bytes = Uint8Array.from(atob(element.textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

// The index of the last element of a sorted list that is not above `value`; 0 if there is none.
function before(sorted, value) {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (sorted[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

function mix(first, second, share) {
  return first + share * (second - first);
}

function turnBetween(first, second) {
  return Math.atan2(Math.sin(second - first), Math.cos(second - first));
}

function columns(names, rows) {
  return Object.fromEntries(names.map((name, i) => [name, Float64Array.from(rows, (row) => row[i] ?? NaN)]));
}

// Interpolated in a table with the columns t, x, y and yaw.
function poseAt(table, time) {
  const i = before(table.t, time);
  const j = Math.min(i + 1, table.t.length - 1);
  const share = table.t[j] > table.t[i] ? Math.max(time - table.t[i], 0) / (table.t[j] - table.t[i]) : 0;
  const at = (name) => mix(table[name][i], table[name][j], share);
  const yaw = table.yaw[i] + share * turnBetween(table.yaw[i], table.yaw[j]);
  return { x: at("x"), y: at("y"), yaw, travelled: table.travelled ? at("travelled") : 0 };
}

function seenFrom(origin, pose) {
  const [dx, dy, cos, sin] = [pose.x - origin.x, pose.y - origin.y, Math.cos(origin.yaw), Math.sin(origin.yaw)];
  return { x: cos * dx + sin * dy, y: cos * dy - sin * dx, yaw: pose.yaw - origin.yaw };
}

async function loadRun() {
  const about = await unpack(document.querySelector("script.about"));
  const series = await Promise.all([...document.querySelectorAll("script.series")].map(unpack));
  const table = (name) =>
    columns(
      about.columns[name],
      series.flatMap((block) => block[name]),
    );
  const path = (rows) =>
    rows?.length
      ? columns(
          ["t", "x", "y", "yaw"],
          rows.map(([t, ...pose]) => [t - about.origin, ...pose]),
        )
      : null;
  const blocks = [...document.querySelectorAll("script.views")];
  const starts = blocks.map((block) => Number(block.dataset.start));
  const kept = new Map();

  function block(index) {
    const views = kept.get(index) ?? unpack(blocks[index]);
    kept.delete(index);
    kept.set(index, views);
    if (kept.size > KEPT_BLOCKS) kept.delete(kept.keys().next().value);
    return views;
  }

  // The views just before and just after a time.
  async function viewsAt(time) {
    if (!blocks.length) return [null, null];
    const index = before(starts, time);
    const views = await block(index);
    const i = before(
      views.map((view) => view.t),
      time,
    );
    return [views[i], views[i + 1] ?? (index + 1 < blocks.length ? (await block(index + 1))[0] : views[i])];
  }

  const [controls, estimates] = [table("controls"), table("estimates")];
  return { about, controls, estimates, ghost: path(about.ghost), track: path(about.track), viewsAt };
}

const byId = (id) => document.getElementById(id);
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const fixed = (value, digits) => (Number.isFinite(value) ? value.toFixed(digits).replace(/^-(?=[0.]*$)/, "") : "–");
const percent = (share) => `${Math.round(100 * share)} %`;

// Text from a log reaches the page only through `textContent`.
function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function fitCanvas(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return pen;
}
