# Written by `make generate` from handrail.signals.occupancy.Occupancy.
# For each object and step, a box in the car's present frame that holds its centre with `probability`.

float64 probability
int64[] id
float64[] x  # rows of 41
float64[] y  # rows of 41
float64[] yaw  # rows of 41
float64[] half_along  # m; add half the object's length for the space that it may take; rows of 41
float64[] half_across  # rows of 41
float64[] current_threat  # Khattar's Current Threat
float64[] predicted_threat  # Khattar's Short Term Prediction Threat
