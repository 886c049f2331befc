// What Handrail believed at the present moment, as two lists among the plots.
"use strict";

// By the names of the settings: a label, the factor from SI, the decimals and the unit.
const CALIBRATED = {
  yaw_rate_bias: ["Gyro's bias", DEGREES, 2, "°/s"],
  steer_zero: ["Steering's zero", DEGREES, 2, "°"],
  camera_yaw: ["Camera's yaw", DEGREES, 2, "°"],
  object_yaw: ["Objects' yaw", DEGREES, 2, "°"],
  speed_scale: ["Speed reads", 100, 1, " %"],
  extra_understeer: ["Extra understeer", 9.81 * DEGREES, 1, "°/g"],
};

function listCard(neighbour, id, title, note) {
  const [box, heading] = [element("div", "plot card"), element("h2", "", title)];
  heading.append(element("span", "", note));
  neighbour.after(box);
  box.append(heading);
  return box.appendChild(Object.assign(element("dl", "beliefs"), { id, tabIndex: 0 }));
}

function entry(tag, className, label, value) {
  const row = element(tag, className, label);
  row.append(element("span", "", value));
  return row;
}

function futureRows({ id, kind, contact, manner, weight }, i, all) {
  const row = entry("dd", id === null ? "ours" : "", manner, percent(weight));
  row.style.setProperty("--weight", `${100 * weight}%`);
  if (i && all[i - 1].id === id) return [row];
  const who = id === null ? "Our car" : `${capital(kind)} ${id}`;
  return [entry("dt", "", who, contact ? `contact ${percent(contact)}` : ""), row];
}

function calibrationRow([name, [value, sigma]]) {
  const [label, gain, digits, unit] = CALIBRATED[name];
  return entry("dd", "", label, `${fixed(gain * value, digits)} ± ${fixed(gain * sigma, digits)}${unit}`);
}

class Beliefs {
  constructor(plots) {
    this.futures = listCard(plots.firstChild, "futures", "Futures", "as weighed at this moment");
    this.calibration = listCard(plots.lastChild, "calibration", "Calibration", "as learned so far");
  }

  show(view) {
    if (view === this.view) return;
    this.view = view;
    for (const [list, rows] of [
      [this.futures, (view?.futures ?? []).flatMap(futureRows)],
      [this.calibration, Object.entries(view?.calibration ?? {}).map(calibrationRow)],
    ])
      list.replaceChildren(...(rows.length ? rows : [element("dt", "empty", "Not recorded")]));
  }
}
