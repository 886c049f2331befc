"""What people see: the HTML report, and the markers for RViz and Foxglove."""
