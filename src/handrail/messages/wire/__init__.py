"""Dataclasses straight to the bytes of their messages and back, in little-endian CDR.

The result is that of `codec` and a ROS serialiser together, several times as fast. It reads only today's definitions.
"""
