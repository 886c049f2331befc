import math
from types import SimpleNamespace as Message

import pytest

from handrail import DriverInput
from handrail.config.deployment import InputsConfig
from handrail.vehicle.assembler import FrameAssembler


def header(time, frame):
    return Message(stamp=Message(sec=int(time), nanosec=round(time % 1 * 1e9)), frame_id=frame)


def pose(x, y, yaw):
    return Message(position=Message(x=x, y=y), orientation=Message(x=0, y=0, z=math.sin(yaw / 2), w=math.cos(yaw / 2)))


def odometry(time, yaw=math.pi / 2, turn=0.0):
    """Northward at 10 m/s."""
    twist = Message(linear=Message(x=10.0), angular=Message(z=turn))
    place = Message(pose=pose(0.0, 10.0 * time, yaw))
    return Message(header=header(time, "odom"), child_frame_id="axle", pose=place, twist=Message(twist=twist))


def objects(time, frame, x, y, vx=0.0, vy=0.0):
    shape, twist = Message(type=1, dimensions=[4, 2, 1]), Message(linear=Message(x=vx, y=vy))
    return Message(
        header=header(time, frame),
        objects=[Message(id=1, classification=6, pose=pose(x, y, 0), twist=twist, shape=shape)],
    )


@pytest.mark.parametrize(("rate", "frames"), [(10, 100), (25, 250), (30, 250), (50, 250), (100, 250), (333, 250)])
def test_frames_come_at_the_slower_of_the_two_rates(rate, frames):
    assembler, count = FrameAssembler(InputsConfig()), 0
    for step in range(10 * rate):
        time = 5.0 + step / rate + 0.002 * math.sin(step)
        assert assembler.overdue(time) is None
        count += assembler.odometry(odometry(time), time) is not None
    assert count == pytest.approx(frames, abs=2)


def test_objects_in_the_world_are_placed_from_where_the_car_was_when_they_were_seen():
    assembler = FrameAssembler(InputsConfig(origin_to_cg=1.5))
    assembler.odometry(odometry(1.0), 1.0)
    assembler.put("objects", objects(1.02, "odom", -2.0, 50.0, vy=5.0), 1.1)
    (seen,) = assembler.odometry(odometry(1.1), 1.1).obstacles
    assert (seen.x, seen.y, seen.vx, seen.vy, seen.time) == pytest.approx((50.0 - 10.2 - 1.5, 2.0, 5.0, 0.0, 1.02))


def test_a_post_stands_still_when_a_turning_cars_sensor_gives_relative_velocities():
    assembler = FrameAssembler(InputsConfig(relative_velocity=True, origin_to_cg=1.5))
    assembler.put("objects", objects(1.0, "axle", 30.0, 2.0, vx=-10.0 + 0.2, vy=-3.0), 1.0)
    (seen,) = assembler.odometry(odometry(1.0, turn=0.1), 1.0).obstacles
    assert (seen.x, seen.vx, seen.vy) == pytest.approx((28.5, 0.0, 0.0))


@pytest.mark.parametrize(("frame", "yaw", "cause"), [("radar", 0.0, "'radar'"), ("odom", math.nan, "not a number")])
def test_objects_that_cannot_be_placed_are_missing_and_not_an_empty_road(frame, yaw, cause):
    assembler = FrameAssembler(InputsConfig())
    assembler.put("objects", objects(1.0, frame, 30.0, 0.0), 1.0)
    assert assembler.odometry(odometry(1.0, yaw), 1.0).obstacles is None
    assert cause in assembler.problem


def test_inputs_age_and_frames_go_on_without_odometry():
    assembler = FrameAssembler(InputsConfig())
    assembler.put("driver", DriverInput(), 700.0)
    assert assembler.odometry(odometry(1.0), 700.03).driver.time == pytest.approx(0.97)
    frame = assembler.overdue(700.33)
    assert (frame.ego, frame.driver, frame.time) == (None, None, pytest.approx(1.3))
