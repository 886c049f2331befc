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
  - name: motorcycle or cyclist ahead
    layout: rider_ahead
    vary: {speed: [30, 50, 70, 90], lead: [0, 20], kind: [motorcycle], offset: [0, 0.6]}
  - name: motorcycle or cyclist ahead
    layout: rider_ahead
    vary: {speed: [30, 45, 60, 80], offset: [0, -0.6], kind: [bicycle], lead: [15]}
  - name: motorcycle or cyclist crossing
    layout: rider_crossing
    vary: {speed: [20, 40, 60], other: [12, 20], kind: [bicycle], side: [left, right]}
  - name: motorcycle or cyclist crossing
    layout: rider_crossing
    vary: {speed: [20, 40, 60], other: [30, 50], kind: [motorcycle], side: [left, right]}
  - name: child from behind parked cars
    layout: hidden_child
    vary: {speed: [20, 30, 40, 50, 60], pace: [5, 8], clearance: [1.0, 1.6]}
  - name: turn across a pedestrian or cyclist
    layout: turn_across_person
    vary: {speed: [10, 15, 20], kind: [pedestrian, bicycle], turn: [left, right], comes: [along, against]}
  - name: lane change into an overtaker
    layout: change_into_overtaker
    vary: {speed: [50, 80, 110], faster: [10, 25], kind: [car, motorcycle], signal: [true, false]}
  - name: pulling away into crossing traffic
    layout: pull_out
    vary: {other: [20, 30, 40, 50, 60], side: [left, right], kind: [car, motorcycle]}
  - name: reversing toward a pedestrian
    layout: reversing
    vary: {speed: [4, 6, 8, 12], walk: [stands, left, right]}
  - name: too little steering for a bend
    layout: missed_bend
    vary: {speed: [90, 110, 130], lateral: [-3, -1.5, 2, 3.5], share: [0, 0.5]}
  - name: queue's end in a bend
    layout: queue_in_bend
    vary: {speed: [70, 100, 130], lateral: [-3, -1.5, 1.5, 3], queue: [0, 20]}
  - name: child passed closely
    layout: close_child
    vary: {speed: [40, 50, 60], clearance: [0.15, 0.3], action: [walks, runs]}
