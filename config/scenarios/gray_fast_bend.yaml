version: 1
description: "Gray's second scenario: too fast into a right-hand bend, and steering too little."
duration: 14
ego: {speed: 20}
road:
  left: solid
  segments: [{length: 70}, {length: 110, radius: -125, ramp: 40}, {length: 100, ramp: 40}]
driver: {kind: too_fast, offset_gain: -0.008, heading_gain: -0.26, preview_time: 0.6}
config:
  controller: {mode: minimal}
  minimal: {tyre_shape: 0.5}
  vehicle:  # Gray et al. (2012), Table I
    {mass: 2050, yaw_inertia: 3344, cg_to_front_axle: 1.43, cg_to_rear_axle: 1.47, cg_to_front_bumper: 2.12,
     cg_to_rear_bumper: 2.66, width: 1.77, cornering_stiffness_front: 53518, cornering_stiffness_rear: 62970}
