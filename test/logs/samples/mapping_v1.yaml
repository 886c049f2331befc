version: 1
decimal: comma
signals:
  time: Zeit
  speed: {column: v, unit: km/h}
  steering_wheel: {column: LW, unit: deg, sign: -1}
  lane_offset: {column: Spur, sign: -1}
  left_marking: {constant: solid}
objects:
  - {gap: Abstand, relative_vx: dv}
lane: {held: false, min_confidence: 0.5}
