# Close calls in which the driver must feel nothing. Speeds in km/h.
version: 1
families:
  - name: parked cars
    layout: parked_cars
    vary: {speed: [30, 50, 70, 90, 110, 130]}
  - name: pedestrian beside or clearing
    layout: bystander
    vary: {speed: [30, 50, 70, 90, 110, 130], action: [stands, clears]}
  - name: outside of a bend
    layout: outside_of_bend
    vary: {speed: [30, 50, 70, 90, 110, 130], other: [oncoming, parked], ramp: [0, 1.5]}
  - name: lead leaves the lane
    layout: lead_leaves
    vary: {speed: [30, 50, 70, 90, 110, 130], lead_time: [0.5, 1.0]}
  - name: following at 1 s
    layout: following
    vary: {speed: [30, 50, 70, 90, 110, 130]}
  - name: firm braking in time
    layout: firm_braking
    vary: {speed: [30, 50, 70, 90, 110, 130], deceleration: [4, 6]}
  - name: overtaking
    layout: overtaking
    vary: {speed: [30, 50, 70, 90, 110, 130], slower: [20, 50]}
  - name: unsignalled lane change
    layout: lane_change
    vary: {speed: [30, 50, 70, 90, 110, 130], seconds: [3, 5]}
  - name: wandering
    layout: wandering
    vary: {speed: [30, 50, 70, 90, 110, 130], period: [5, 9], amplitude: [0.6]}
  - name: ghost track
    layout: ghost
    vary: {speed: [30, 50, 70, 90, 110, 130]}
