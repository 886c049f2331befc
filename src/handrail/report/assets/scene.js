// The bird's-eye view. It draws in metres, x ahead and y to the left, with the road level on the screen.
"use strict";

const LAYERS = {
  course: { label: "Driver's predicted path", colour: "#fb923c" },
  plan: { label: "Corrected path", colour: "#2dd4bf" },
  corridor: { label: "Corridor", colour: "#1b6f6c" },
  futures: { label: "Futures", colour: "#c4b5fd" },
  reaches: { label: "Reachable in 1, 2, 3 s", colour: "#a78bfa" },
  ids: { label: "Ids", colour: "#94a3b8" },
  ghost: { label: "Without Handrail", colour: "#fda4af" },
};
const DASH = [3, 6]; // m of paint, and of gap
const GRID = 10; // m
const LEAST_WEIGHT = 0.02; // of a future that is drawn
const STALE = 2; // s after which a view no longer stands for the present

function rowsOf(flat, size) {
  return Array.from({ length: flat.length / size }, (_, i) => flat.slice(i * size, (i + 1) * size).map((v) => v / 100));
}

class Scene {
  constructor(canvas, run) {
    Object.assign(this, { canvas, run, zoom: 1, hidden: new Set(run.about.mode === "stochastic" ? [] : ["reaches"]) });
    const topSpeed = run.controls.speed.reduce((top, speed) => (speed > top ? speed : top), 0);
    this.span = Math.min(Math.max(4.2 * topSpeed, 70), 130); // m across the canvas
  }

  draw(time, view, next, alert) {
    const { canvas, run } = this;
    const pen = (this.pen = fitCanvas(canvas));
    if (!run.controls.t.length) return;
    const scale = (this.zoom * canvas.clientWidth) / this.span;
    const pose = poseAt(run.controls, time);
    const fresh = view && time - view.t < STALE;
    const share = fresh && next.t > view.t ? Math.min(Math.max((time - view.t) / (next.t - view.t), 0), 1) : 0;
    const [now, soon] = [view, next].map((one) => (fresh && one.state) || [0, 0]);
    this.pixel = 1 / scale;
    pen.translate(0.24 * canvas.clientWidth, 0.52 * canvas.clientHeight);
    pen.scale(scale, -scale);
    pen.rotate((mix(now[1], soon[1], share) * Math.PI) / 180);
    pen.lineJoin = "round";
    this.within(seenFrom(pose, { x: 0, y: 0, yaw: 0 }), () => this.ground(pose));
    if (fresh) {
      const then = poseAt(run.controls, view.t);
      this.within(seenFrom(pose, then), () => {
        this.road(view, then.travelled);
        this.predictions(view);
      });
      this.objects(view, next, share, alert);
    }
    if (run.ghost && !this.hidden.has("ghost")) this.ghost(time);
    const { front, rear, width } = run.about.car;
    this.vehicle([(front - rear) / 2, 0, 0, front + rear, width], "#3b82f6", alert === "acting" ? "#2dd4bf" : null);
    this.ruler(scale);
  }

  within({ x, y, yaw }, paint) {
    this.pen.save();
    this.pen.translate(x, y);
    this.pen.rotate(yaw);
    paint();
    this.pen.restore();
  }

  trace(points) {
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
  }

  stroke(colour, pixels, dash = []) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: pixels * this.pixel });
    this.pen.setLineDash(dash);
    this.pen.stroke();
  }

  fill(colour) {
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  // Dots fixed to the ground show the motion even where no lane is seen.
  ground(pose) {
    const reach = Math.ceil(this.span / this.zoom / GRID);
    const [column, row] = [Math.round(pose.x / GRID), Math.round(pose.y / GRID)];
    this.pen.fillStyle = "#26334a";
    for (let i = column - reach; i <= column + reach; i++) {
      for (let j = row - reach; j <= row + reach; j++)
        this.pen.fillRect(i * GRID, j * GRID, 2 * this.pixel, 2 * this.pixel);
    }
  }

  road(view, travelled) {
    const centre = rowsOf(view.centre, 3);
    if (!centre.length) return;
    const line = (offset) =>
      centre.map(([x, y, turn]) => [x - offset * Math.sin(turn / 10), y + offset * Math.cos(turn / 10)]);
    const band = (left, right, colour) => {
      this.trace([...line(left), ...line(right).reverse()]);
      this.fill(colour);
    };
    const offsets = view.lines.map(([offset]) => offset);
    band(Math.max(...offsets), Math.min(...offsets), "#1e2a3d");
    band(offsets[0], offsets[1], "#253348");
    this.pen.lineDashOffset = travelled % (DASH[0] + DASH[1]);
    for (const [offset, marking] of view.lines) {
      this.trace(line(offset));
      this.stroke(
        marking === "edge" ? "#7c8ba1" : "#dbe3ee",
        marking === "edge" ? 2.5 : 1.4,
        marking === "dashed" ? DASH : [],
      );
    }
    this.pen.lineDashOffset = 0;
  }

  predictions(view) {
    const shown = (layer) => !this.hidden.has(layer) && view[layer].length > 0;
    if (shown("corridor")) {
      this.trace(rowsOf(view.corridor, 2));
      this.pen.closePath();
      this.fill("#2dd4bf22");
      this.stroke("#2dd4bf66", 1);
    }
    for (const [x, y, yaw, length, width] of shown("reaches") ? rowsOf(view.reaches, 5) : []) {
      this.within({ x, y, yaw }, () => {
        this.pen.beginPath();
        this.pen.roundRect(-length / 2, -width / 2, length, width, 0.5);
        this.fill("#a78bfa14");
        this.stroke("#a78bfa70", 1);
      });
    }
    if (shown("futures")) view.futures.forEach((future) => this.future(future));
    for (const [layer, dash] of [
      ["course", [7 * this.pixel, 5 * this.pixel]],
      ["plan", []],
    ]) {
      if (!shown(layer)) continue;
      this.trace(rowsOf(view[layer], 2));
      this.stroke(LAYERS[layer].colour, 2.5, dash);
    }
  }

  // A line, and a band of one standard deviation on each side. The likelier it is, the stronger it is drawn.
  future({ id, weight, path }) {
    const [points, colour] = [rowsOf(path, 4), LAYERS[id === null ? "course" : "futures"].colour];
    if (!points.length || weight < LEAST_WEIGHT) return;
    const side = (sign) => points.map(([x, y, yaw, sd]) => [x - sign * sd * Math.sin(yaw), y + sign * sd * Math.cos(yaw)]);
    this.pen.globalAlpha = 0.25 + 0.75 * weight;
    this.trace([...side(1), ...side(-1).reverse()]);
    this.fill(`${colour}30`);
    this.trace(points);
    this.stroke(colour, id === null ? 1 : 1.8);
    this.pen.beginPath();
    this.pen.arc(...points.at(-1).slice(0, 2), 3 * this.pixel, 0, 2 * Math.PI);
    this.fill(colour);
    this.pen.globalAlpha = 1;
  }

  objects(view, next, share, alert) {
    const later = rowsOf(next.objects, 5);
    rowsOf(view.objects, 5).forEach((box, i) => {
      const to = later[next.ids.indexOf(view.ids[i])] ?? box;
      const moved = [mix(box[0], to[0], share), mix(box[1], to[1], share), box[2] + share * turnBetween(box[2], to[2])];
      const colour = i === view.hazard && (alert === "acting" || alert === "warning") ? "#ef4444" : "#94a3b8";
      if (view.kinds[i] === "pedestrian") {
        this.pen.beginPath();
        this.pen.arc(moved[0], moved[1], Math.max(box[3] / 2, 4 * this.pixel), 0, 2 * Math.PI);
        this.fill(colour);
      } else {
        this.vehicle([...moved, box[3], box[4]], colour, null, view.kinds[i] === "car");
      }
      if (!this.hidden.has("ids")) this.label(view.ids[i], moved[0], moved[1] + box[4] / 2, colour);
    });
  }

  // Upright and of a fixed size, just above a point.
  label(id, x, y, colour) {
    const { pen } = this;
    const at = pen.getTransform().transformPoint({ x, y });
    const text = Object.hasOwn(this.run.about.names, id) ? `${id} (${this.run.about.names[id].slice(0, 16)})` : id;
    pen.save();
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, at.x, at.y);
    Object.assign(pen, { fillStyle: colour, font: "600 11px Inter, system-ui, sans-serif", textAlign: "center" });
    pen.fillText(text, 0, -5);
    pen.restore();
  }

  vehicle([x, y, yaw, length, width], colour, glow, windows = true) {
    const { pen } = this;
    this.within({ x, y, yaw }, () => {
      const round = Math.min(width, length) / 3;
      pen.beginPath();
      pen.roundRect(-length / 2, -width / 2, length, width, [round / 2, round, round, round / 2].map(Math.abs));
      if (glow) Object.assign(pen, { shadowColor: glow, shadowBlur: 16 });
      this.fill(colour);
      pen.shadowBlur = 0;
      if (!windows) return;
      pen.fillStyle = "#0d152490";
      pen.fillRect(0.08 * length, -0.38 * width, 0.15 * length, 0.76 * width);
      pen.fillRect(-0.36 * length, -0.34 * width, 0.09 * length, 0.68 * width);
    });
  }

  // The unassisted run stays where it ended, as after a crash.
  ghost(time) {
    const { ghost, track, controls, about } = this.run;
    const own = poseAt(track ?? controls, time);
    const trail = [];
    for (let i = before(ghost.t, time - 4); i <= before(ghost.t, time); i++) {
      const point = seenFrom(own, { x: ghost.x[i], y: ghost.y[i], yaw: 0 });
      trail.push([point.x, point.y]);
    }
    this.trace(trail);
    this.stroke("#fda4af70", 1.5, [2 * this.pixel, 4 * this.pixel]);
    this.within(seenFrom(own, poseAt(ghost, time)), () => {
      const { front, rear, width } = about.car;
      this.pen.beginPath();
      this.pen.roundRect(-rear, -width / 2, front + rear, width, 0.45);
      this.fill("#fda4af38");
      this.stroke(LAYERS.ghost.colour, 1.4);
    });
  }

  ruler(scale) {
    const { pen, canvas } = this;
    const [right, bottom] = [canvas.clientWidth - 14, byId("layers").offsetTop - 10];
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(pen, { fillStyle: "#94a3b8", font: "11px Inter, system-ui, sans-serif", textAlign: "right" });
    pen.fillRect(right - GRID * scale, bottom, GRID * scale, 1.5);
    pen.fillText(`${GRID} m`, right, bottom - 5);
  }
}
