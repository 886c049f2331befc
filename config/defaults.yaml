# Written by `make generate` from src/handrail/config. Copy it, and keep what you change.
/**:
  ros__parameters:
    version: 1  # Version of the configuration format
    vehicle:
      mass: 1093.0  # Mass, kg
      yaw_inertia: 1792.0  # Moment of inertia about the vertical axis, kg m2
      cg_to_front_axle: 1.156  # Centre of gravity to the front axle, m
      cg_to_rear_axle: 1.423  # Centre of gravity to the rear axle, m
      cg_to_front_bumper: 2.254  # Centre of gravity to the front bumper, m
      cg_to_rear_bumper: 2.254  # Centre of gravity to the rear bumper, m
      width: 1.61  # Body width, m
      steering_ratio: 15.0  # Steering-wheel angle per road-wheel angle
      cornering_stiffness_front: 129700.0  # Front axle, both tyres, N/rad
      cornering_stiffness_rear: 105400.0  # Rear axle, both tyres, N/rad
    actuator:
      max_deceleration: 9.0  # Hardest braking that may be commanded, m/s2
      brake_delay: 0.12  # From a brake command to the first deceleration, s
      brake_jerk: 30.0  # Fastest change of deceleration, m/s3
      steer_lag: 0.08  # Time constant of the steering actuator, s
    road:
      friction: 1.0  # Tyre-road friction coefficient, until the car shows less
    controller:
      mode: "combined"  # The intervention strategy
      sensitivity: "normal"  # How readily mode combined warns and acts
      swerve: true  # Whether Handrail may steer round another road user; lanes are kept either way
      tuning: "default"  # With free, the behaviour model and the forecast's odds and costs come from commercially usable data
    gate:
      max_overlay: 0.2  # Largest overlay at the road wheels, rad
      max_overlay_rate: 0.4  # Fastest change of the overlay, rad/s
      lane_acceleration: 3.0  # Lateral acceleration that lane keeping may add (ISO 11270), m/s2
      lane_jerk: 5.0  # Lateral jerk that lane keeping may add (ISO 11270), m/s3
      evasion_acceleration: 9.5  # Lateral acceleration that an evasion may add, m/s2
      evasion_jerk: 45.0  # Lateral jerk that an evasion may add, m/s3
      evasion_time: 5.0  # How long an evasion may go beyond the limits of lane keeping, s
      max_yaw_moment: 3000.0  # Largest yaw moment by differential braking, N m
      override_throttle: 0.9  # Accelerator position above which the driver takes over
      override_wheel_rate: 1.5  # Steering-wheel rate against the overlay at which the driver takes over, rad/s
      dropout: 0.5  # How long an emergency stop is carried on without good input, s
    perception:
      confirm_time: 0.1  # How long a vehicle or a person must have been seen before it counts, s
      coast_time: 0.5  # How long a confirmed object is kept without being seen, s
      max_age: 0.25  # An input measured longer ago than this is stale, s
    calibration:
      learn: true  # Whether the values below are improved while driving
      yaw_rate_bias: 0.0  # Error of the gyro, rad/s
      yaw_rate_bias_sigma: 0.01  # Its standard deviation
      steer_zero: 0.0  # Error of the driver's angle, at the road wheels, rad
      steer_zero_sigma: 0.004  # Its standard deviation
      camera_yaw: 0.0  # Error of the lane's heading, rad
      camera_yaw_sigma: 0.015  # Its standard deviation
      object_yaw: 0.0  # Error of the objects' bearings, rad
      object_yaw_sigma: 0.015  # Its standard deviation
      speed_scale: 1.0  # The speed's reading over the truth
      speed_scale_sigma: 0.025  # Its standard deviation
      extra_understeer: 0.0  # Understeer beyond that of `vehicle`, rad per m/s2
      extra_understeer_sigma: 0.0025  # Its standard deviation
    driver_model:
      memory: 30.0  # Time constant with which old steering is forgotten, s
    behaviour:
      model: "default"  # A shipped model, default or simulated, or the path of a model file
      recipe: "default"  # The model's classifiers: ours, or Khattar's as published
      normal_share: 0.8  # Prior probability that a driver is neither aggressive nor drowsy
    safe_set:
      steps: 10  # Steps of 50 ms over which the driver must cope
      algorithm: 1  # Who must cope: 1 the mean driver, 2 every possible driver, 3 at least one
      vertices: 4  # Vertices of the polygon round the covariance ellipse of the gains
      deviations: 1.0  # Size of that ellipse, in standard deviations
      convex_hull: false  # Algorithm 3 takes the convex hull of the drivers' sets, not their union
      terminal_set: "feasible"  # Where the horizon must end
      line_margin: 0.19  # How far inside the lines the car's corners must stay, m
      max_slip: 0.06981317007977318  # Largest tyre slip angle that a driver can handle, rad
    corridor:
      line_margin: 0.1  # How far inside a solid line or road edge the car's body is kept, m
      object_margin: 0.3  # Room kept to the side of an object, m
      min_speed: 4.0  # Below this speed modes minimal and blended do not steer, m/s
      min_swerve_speed: 7.0  # Below this speed a filled lane is braked for, not left, m/s
    minimal:
      steps: 21  # Steps of 40 ms in the horizon
      tyre_shape: 1.3  # Pacejka's C in the model; Gray's 0.5 is softer than a road tyre
      iterations: 3  # Most linearisations in one frame; one is enough once a plan exists
      compile: true  # Build the model as C when the controller is constructed, if there is a compiler
    blended:
      steps: 40  # Steps of 50 ms in the horizon
      moves: 20  # Steps in which the plan may move the wheel; it is held after them
      model: "slip"  # The car model of the plan
      roll.sprung_share: 0.77  # Sprung mass as a share of the whole
      roll.height: 0.34  # Height of the sprung mass above the roll axis, m
      roll.gyration: 0.67  # Radius of gyration of the sprung mass in roll, m
      roll.frequency: 7.1  # Natural frequency of the roll, rad/s
      roll.damping: 0.21  # Damping ratio of the roll
      yaw_moment: false  # Plan with a yaw moment by differential braking, beside the steering
      objective: "corridor"  # Stay in the corridor, or track its middle
      prediction: "forecast"  # How objects move: the threat stage's forecast, or extrapolated
      metric: "slip"  # What of the plan is the threat
      norm: "max"  # How the metric over the horizon becomes one number
      engage: 0.0  # Threat at which blending begins, as a share of the front tyres' grip
      autonomy: 0.15  # Threat at which the plan has the whole wheel, likewise
      augment: false  # Use K_aug, which also rises as the driver's angle departs from the plan's
      always_on: false  # Blend as published, even while the driver is predicted to cope
      solver: "osqp"  # The QP solver; DAQP also stands in when OSQP does not converge
    stochastic:
      risk: 0.05  # Accepted probability of a collision with each road user, over the horizon
      margin: 0.3  # Room kept round the car, Khattar's safety margin, m
      sets: "chains"  # What it keeps out of: Khattar's own sets, or boxes round the futures that the other modes use
    braking:
      warning_lead: 0.8  # Warning before emergency braking, where time allows, s
      level: "intent"  # The driver model that decides when a crash is past the driver's avoiding
      bend_horizon: 3.0  # How far ahead mode brake_only predicts slip; 0 turns that off, s
      bend_grip: 0.7  # Share of the tyres' grip beyond which predicted slip is too large
      bend_deceleration: 3.0  # Hardest slowing for a bend; 0 only warns, m/s2
    graph:
      lockstep: false  # Wait for every stage's result, however long it takes
      armed: false  # Start armed, instead of waiting for the service `handrail/arm`
      hardware: false  # The graph is on a car: it may open the CAN bus and save what it learns
      hang_timeout: 5.0  # A node that stands still this long is killed, to be restarted; 0 never, s
      chain: ""  # On a car, only nodes with this name for their chain are obeyed; by default one launch's
      disarm_file: ""  # On a car, while this file exists the actuator is disarmed and cannot be armed
      profile_period: 30.0  # Time between saves of the driver's profile and the calibration, s
    inputs:
      rate: 25.0  # Most frames a second; each is set off by a message with the speed, Hz
      timeout: 0.25  # An input that is silent this long counts as missing, s
      reliability: "best_effort"  # QoS of the subscriptions; `best_effort` hears publishers of both kinds
      driver: "topic"  # Where the steering wheel, pedals and indicator come from
      motion: "topic"  # Where the speed, yaw rate and acceleration come from
      lane: "topic"  # Where the lane comes from
      objects: "topic"  # Where the objects come from
      origin_to_cg: 0.0  # From the origin of the odometry's child frame forward to the CG, m
      relative_velocity: false  # Objects in the car's frame have velocities relative to the car
    topics:
      mapping: ""  # On a car, a topic mapping that chooses the inputs: a YAML file, or `autoware`
      map: ""  # A Lanelet2 file that gives the lane, in place of a map on a topic
      map_frame: "map"  # The frame of that file's coordinates
      left_marking: "dashed"  # What the left of two `nav_msgs/Path` borders is
      right_marking: "dashed"  # What the right one is
    can:
      interface: ""  # A python-can interface, such as `socketcan`; empty for no CAN
      channel: "can0"  # The interface's channel
      bitrate: 500000  # For interfaces that set it themselves, bit/s
      mapping: "example"  # A signal mapping: a YAML file, `example` or `toyota`
      timeout: 0.1  # A message that is silent this long counts as missing, unless it is known to be slower, s
      steer_tolerance: 0.02  # How far the reported overlay may stray from the command, rad
      steer_tolerance_acceleration: 0.5  # The same as lateral acceleration; the smaller of the two holds, m/s2
      tolerance_time: 0.4  # How long it may stray further, s
    carla:
      steering_speeds: [0.0, 20.0, 60.0, 120.0]  # Speeds of the steering curve, km/h
      steering_gains: [1.0, 0.9, 0.8, 0.7]  # The steering curve's factor at each speed
      full_brake: 8.0  # Deceleration at a brake value of 1; feedback corrects the rest, m/s2
      object_range: 200.0  # Objects further away are left out, m
      patience: 0.5  # Wait for the graph this long in a tick; the bridge waits 1 s, s
