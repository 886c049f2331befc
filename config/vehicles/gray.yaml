# The car of Gray et al. (2012), Table I. Stiffness is B·C times the axle load.
/**:
  ros__parameters:
    version: 1
    vehicle:
      mass: 2050.0
      yaw_inertia: 3344.0
      cg_to_front_axle: 1.43
      cg_to_rear_axle: 1.47
      cg_to_front_bumper: 2.12
      cg_to_rear_bumper: 2.66
      width: 1.77
      cornering_stiffness_front: 53518.0
      cornering_stiffness_rear: 62970.0
