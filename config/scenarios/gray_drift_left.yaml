version: 1
description: "Gray's third scenario: a distracted driver drifts left, toward oncoming traffic."
duration: 12
ego: {speed: 22}
road: {left: solid}
driver:
  kind: distracted
  drift: {at: 2, speed: 0.5, until: 6}
actors:
  - {kind: car, station: 280, offset: 3.5, speed: -22}
config:
  controller: {mode: minimal}
  minimal: {tyre_shape: 0.5}
  vehicle:  # Gray et al. (2012), Table I
    {mass: 2050, yaw_inertia: 3344, cg_to_front_axle: 1.43, cg_to_rear_axle: 1.47, cg_to_front_bumper: 2.12,
     cg_to_rear_bumper: 2.66, width: 1.77, cornering_stiffness_front: 53518, cornering_stiffness_rear: 62970}
