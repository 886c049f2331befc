# Hazards after Euro NCAP and UN R157. Speeds in km/h, sideways speeds in m/s, overlaps in per cent.
version: 1
families:
  - name: stationary car
    layout: car_ahead
    vary: {speed: [10, 20, 30, 40, 50, 60, 70, 80], overlap: [-50, -75, 100, 75, 50]}
  - name: stationary car
    layout: car_ahead
    vary: {speed: [20, 40, 60, 80], radius: [-250, 150], overlap: [100, 50]}
  - name: slower car
    layout: car_ahead
    vary: {speed: [30, 40, 50, 60, 70, 80], overlap: [-50, 100, 75], lead: [20]}
  - name: slower car
    layout: car_ahead
    vary: {speed: [90, 100, 110, 120, 130], overlap: [100, 50], slower: [60]}
  - name: braking car
    layout: braking_car
    vary: {speed: [50], deceleration: [2, 6], gap: [12, 40]}
  - name: braking car
    layout: braking_car
    vary: {speed: [30, 50, 70, 90, 110, 130], deceleration: [4, 6], headway: [1]}
  - name: turn across a path
    layout: turn_across
    vary: {speed: [10, 15, 20], other: [30, 45, 60], lanes: [true, false]}
  - name: turn across a path
    layout: other_turns
    vary: {speed: [30, 45, 60], other: [10, 15, 20]}
  - name: junction
    layout: junction
    vary: {speed: [20, 30, 40, 50, 60], other: [20, 30, 40, 50, 60], side: [left, right]}
  - name: head-on
    layout: head_on
    vary: {speed: [50, 70], sideways: [0.7, 1.0, 1.5], room: [true, false]}
  - name: pedestrian
    layout: pedestrian
    vary: {speed: [10, 20, 30, 40, 50, 60], walk: [near, far, along], impact: [25, 50, 75]}
  - name: road edge, solid line
    layout: departure
    vary: {speed: [50, 70, 100, 130], sideways: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7], line: [edge, solid]}
  - name: drift toward a car
    layout: drift_at_car
    vary: {speed: [50, 72, 100], sideways: [0.3, 0.4, 0.5, 0.6], other: [oncoming, overtaking]}
  - name: cut-in, cut-out
    layout: cut_in
    vary: {speed: [60, 130], sideways: [0.5, 1.5, 3], slower: [10, 30, 50], lead_time: [0.3, 1.0]}
  - name: cut-in, cut-out
    layout: cut_in
    vary: {speed: [30, 50, 90], sideways: [0.5, 1.5, 3], slower: [10, 20], lead_time: [-0.8, 0.3, 1.0]}
  - name: cut-in, cut-out
    layout: cut_in
    vary: {speed: [20], sideways: [0.5, 1.5], slower: [10], lead_time: [0.3, 1.0]}
  - name: cut-in, cut-out
    layout: cut_out
    vary: {speed: [20, 60, 90, 130], sideways: [0.5, 1.5, 3]}
  - name: too fast for a bend
    layout: fast_bend
    vary: {radius: [60, -100, 160, -250], grip_needed: [0.8, 0.95, 1.1], friction: [1.0, 0.4]}
  - name: late obstacle
    layout: late_obstacle
    vary: {speed: [90, 110, 130], seen: [1.2, 1.3, 1.4, 1.5], free: [true, false]}
