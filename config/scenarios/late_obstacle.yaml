version: 1
description: A stopped car is seen too late to brake for it, and the lane on the left is free.
duration: 9
road:
  segments: [{length: 40}, {length: 600, radius: 900, ramp: 40}]
  lanes_right: 1
ego: {speed: 100 km/h}
driver: {kind: distracted}
actors:
  - {kind: car, station: 130, seen_from: 3}
  - {kind: truck, station: 18, offset: -3.5, speed: 85 km/h}
  - {kind: car, station: 55, offset: -3.5, speed: 88 km/h}
