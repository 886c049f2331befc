"""Replay speed and peak memory, for a short log and one ten times as long."""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.typesys import Stores

from handrail.frame import DriverInput, Ego, Frame, Lane, Obstacle
from handrail.logs.bags.decoding import known_types
from handrail.logs.bags.writer import BagWriter
from handrail.messages.codec import Encoder
from handrail.messages.topics import FRAME

RATE = 25  # Hz
SPEED = 25.0  # m/s
OBJECTS = 8  # in the bag; the table has a lead car
CAMERA = 10, 20_000  # Hz, and bytes in an image that is never decoded


def measure(quick: bool) -> dict[str, Any]:
    """Each replay is a process of its own, start-up, bag and report included."""
    runs = []
    for kind, write in (("csv", write_table), ("bag", write_bag)):
        for minutes in (0.3, 3.0) if quick else (6.0, 60.0):
            with tempfile.TemporaryDirectory(prefix="handrail-") as scratch:
                log, out = Path(scratch, f"log.{kind}" if kind == "csv" else kind), Path(scratch, "out")
                write(log, 60.0 * minutes)
                runs.append({"log": kind, "minutes": minutes} | _replay(log, out, 60.0 * minutes))
    return {"runs": runs}


def describe(result: dict[str, Any]) -> str:
    return "\n".join(
        f"replay of {run['minutes']:g} min of {run['log']}: {run['cpu_seconds']:.1f} s of CPU, "
        f"{run['times_real_time']:.1f} times real time, peak {run['peak_megabytes']:.0f} MB; "
        f"wrote a bag of {run['bag_megabytes']:.0f} MB and a report of {run['report_megabytes']:.1f} MB"
        for run in result["runs"]
    )


def motorway(time: float) -> Frame:
    """A driver who weaves gently behind a lead car, in traffic that keeps passing on both sides."""
    size, pace = 0.25, 0.5  # m and rad/s of the weave
    offset, heading = size * math.sin(pace * time), size * pace * math.cos(pace * time) / SPEED
    yaw_rate = -(pace**2) * offset / SPEED
    obstacles = []
    for slot in range(OBJECTS):
        side = (1 if slot % 2 else -1) * bool(slot)
        laps, x = divmod(60.0 * (slot // 2) + 130.0 + 3.0 * side * time, 240.0)
        x, y, speed = x - 80.0, 3.5 * side - offset, SPEED + 3.0 * side
        number = slot + OBJECTS * abs(int(laps))
        obstacles.append(Obstacle(number, "car", x, y - heading * x, -heading, speed, -heading * speed))
    lane = Lane(offset, heading, room_left=3.5, room_right=3.5)
    return Frame(time, Ego(SPEED, yaw_rate), DriverInput(2.6 * yaw_rate / SPEED, 0.0, 0.2), lane, obstacles)


def write_table(path: Path, seconds: float) -> None:
    with path.open("x") as file:
        file.write("time,speed,yaw_rate,steer,lane_offset,lane_heading,lead_gap,lead_speed\n")
        for frame in map(motorway, np.arange(round(seconds * RATE)) / RATE):
            assert frame.ego and frame.driver and frame.lane
            row = (frame.time, SPEED, frame.ego.yaw_rate, frame.driver.steer, frame.lane.offset, frame.lane.heading)
            file.write(",".join(f"{value:.8g}" for value in (*row, 45.0, SPEED)) + "\n")


def write_bag(path: Path, seconds: float) -> None:
    store = known_types(Stores.ROS2_JAZZY)
    encoder, bag, noise = Encoder.for_rosbags(store), BagWriter(path, store), np.random.default_rng(0)
    for step in range(round(seconds * RATE)):
        time, stamp = step / RATE, step * 10**9 // RATE
        bag.write(f"/{FRAME.name}", stamp, encoder.encode(motorway(time), step))
        if step * CAMERA[0] % RATE < CAMERA[0]:
            pixels = noise.integers(256, size=CAMERA[1], dtype=np.uint8)
            image = encoder.message_class("sensor_msgs/msg/CompressedImage")(encoder.header(time), "jpeg", pixels)
            bag.write("/camera/image/compressed", stamp, image)
    bag.finish()


def _replay(log: Path, out: Path, seconds: float) -> dict[str, Any]:
    command = [sys.executable, "-m", "handrail", "replay", str(log), "--out", str(out)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    cpu, summary = usage.ru_utime + usage.ru_stime, json.loads((out / "summary.json").read_text())
    return {
        "frames": summary["frames"],
        "interventions": len(summary["interventions"]),
        "cpu_seconds": cpu,
        "times_real_time": seconds / cpu,
        "peak_megabytes": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        "bag_megabytes": sum(file.stat().st_size for file in (out / "bag").iterdir()) / 2**20,
        "report_megabytes": (out / "report.html").stat().st_size / 2**20,
    }
