version: 1
duration: 4.5
ego: {speed: 12}
driver: {kind: distracted}
actors:
  - {kind: truck, station: 35, length: 6}
