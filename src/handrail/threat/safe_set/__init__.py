"""Ali's set-based threat assessment: is this driver predicted to keep the lane, within the tyres' linear range?"""

from handrail.threat.safe_set.membership import SafeSetTest

__all__ = ["SafeSetTest"]
