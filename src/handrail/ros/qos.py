"""The QoS profiles of the graph."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

LIVE_DEPTH = 3  # a node that falls further behind skips to the present
LOCKSTEP_DEPTH = 10


def profile(depth: int, reliable: bool = True, latched: bool = False) -> QoSProfile:
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def between_stages(lockstep: bool) -> QoSProfile:
    """In lockstep one lost message would stop the graph, so even one sent before discovery is kept."""
    return profile(LOCKSTEP_DEPTH, latched=True) if lockstep else profile(LIVE_DEPTH)
