"""The names in a run's folder and bag, and the version of their format."""

VERSION = 1
SUMMARY = "summary.json"
REPORT = "report.html"
BAG = "bag"
UNFINISHED_BAG = "bag.unfinished"

# JSON in std_msgs/String. Topics, unlike MCAP metadata, survive `ros2 bag convert`.
START_TOPIC = "/handrail/run/start"  # version, handrail, name, config
END_TOPIC = "/handrail/run/end"  # summary, ghost, track
