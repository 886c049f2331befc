version: 1
description: A driver follows a car through a bend, and does not notice when it brakes hard. The sample log is this drive.
duration: 30
rate: 20
road:
  segments: [{length: 100}, {length: 200, radius: 400, ramp: 50}, {length: 500, ramp: 50}]
ego: {speed: 72 km/h}
driver: {kind: distracted, hands: human}
actors:
  - {kind: car, station: 40, speed: 72 km/h, moves: [{at: 20, acceleration: -5}]}
