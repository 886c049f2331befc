# Written by `make generate` from handrail.signals.behaviour.BehaviourEstimate.
# One row for each tracked vehicle. A track without a row takes the prior.

std_msgs/Header header  # for viewers; Handrail reads the exact `time`
uint64 sequence  # number of the frame that this belongs to; stamps may repeat, this does not
float64 time
int64[] id
float64[] trust  # probabilities; rows of 3
float64[] intention  # probabilities; rows of 5
float64[] unrest  # how unsteadily it moves: m/s2 along its path, m/s across; 0 until it has moved; rows of 2
float64 own_drowsy  # probability that our own driver is drowsy
