# Written by `make generate` from handrail.signals.scene.Tracks.
# The confirmed objects, one element each.

int64[] id
int64[] kind
float64[] age  # s since first seen
float64[] length
float64[] width
float64[] x
float64[] y
float64[] yaw
float64[] vx
float64[] vy
float64[] ax
float64[] ay
float64[] station  # m along the centre line, from the car
float64[] offset  # m left of the centre line
float64[] heading  # rad left of the road's direction there
float64[] speed_along
float64[] speed_across
float64[] moved_across  # m that it has come in its present sideways move; 0 while it has none
float64[] acceleration_along
float64[] acceleration_across  # beyond what following the road takes
