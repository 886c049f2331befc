"""The yardstick: grids of scenarios and recorded traffic, scored from the truth, beside the baselines."""
