version: 1
dbc: can_v1.dbc
signals:
  steer: {message: Assist, signal: Wheel, steering_wheel: true, scale: -1}
  brake: {message: Assist, signal: Accel, unit: g, scale: -1}
  armed: {message: Assist, signal: State, equals: 3}
messages:
  Assist: {counter: Alive, checksum: Check, algorithm: xor, constants: {Source: 5}}
