"""Physics and geometry that the stages and the simulator share."""
