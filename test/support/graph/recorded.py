"""A run's decisions, read back from its bag by `rosbags` alone."""

from pathlib import Path

import pytest
from rosbags.highlevel import AnyReader


def recorded_decisions(folder):
    with AnyReader([Path(folder) / "bag"]) as reader:
        wanted = [connection for connection in reader.connections if connection.topic == "/handrail/decision"]
        return [reader.deserialize(data, connection.msgtype) for connection, _, data in reader.messages(wanted)]


def assert_agree(got, expected):
    assert len(got) == len(expected) > 0
    for one, other in zip(got, expected, strict=True):
        assert (one.time, one.warning, one.reason, one.status) == (
            other.time,
            other.warning,
            other.reason,
            other.status,
        )
        assert (one.steer, one.brake, one.yaw_moment) == pytest.approx(
            (other.steer, other.brake, other.yaw_moment), abs=1e-6
        )
