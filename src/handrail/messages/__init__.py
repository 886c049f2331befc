"""The package `handrail_msgs` without ROS: its topics, its definitions, and conversion to and from its messages.

The dataclasses in `frame` and `signals` are the one definition. `python -m handrail.messages` writes `msg/` from them.
"""
