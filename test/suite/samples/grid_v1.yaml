version: 1
families:
  - name: parked van
    scenario: scenario_v1.yaml
    vary: {ego.speed: [10, 15]}
  - name: van on the verge
    scenario: scenario_v1.yaml
    expect: harmless
    vary: {actors.0.offset: [-3.2]}
  - name: too late
    layout: late_obstacle
    vary: {speed: [90], seen: [0.2], free: [true]}
