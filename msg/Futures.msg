# Written by `make generate` from handrail.signals.futures.Futures.
# One element a future. Those of one road user follow each other, and their weights add up to 1.

float64 step  # s between states; longer than usual where a stop would outlast the usual 4 s
int64[] row  # into `Scene.tracks`; -1 for our own car
int64[] manner  # into `MANNERS`
float64[] weight  # 0 for someone who follows us: keeping the distance is their job
float64[] doubt  # m, the standard deviation across our way that the road and the sensor's mounting add
float64[] states  # rows of 9 x 41
