version: 1
description: A distracted driver drifts off the road, and later does not see a stopped car.
duration: 16
ego: {speed: 20}
driver:
  kind: distracted
  drift: {at: 2, speed: -0.5, until: 6}
actors:
  - {kind: car, station: 260}
  - {kind: truck, station: 150, offset: 3.5, speed: -18}
