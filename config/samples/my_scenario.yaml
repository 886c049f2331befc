version: 1
description: A pedestrian steps into the road, and the driver is not looking.
duration: 8
ego: {speed: 50 km/h}           # our car
driver: {kind: distracted}      # keeps the lane, but never brakes
actors:                         # the other road users
  - kind: pedestrian
    station: 70                 # m along the road from where our car starts
    offset: -4                  # m left of our lane's centre, so 4 m to its right
    heading: 90 deg             # facing across the road, to the left
    moves: [{at: 2, acceleration: 2, to_speed: 1.5}]
