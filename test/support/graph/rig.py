"""A simulated car round the `vehicle` graph. The rig owns the clock, so cycles are counted and never timed."""

from dataclasses import replace
from itertools import pairwise

from handrail_msgs import msg
from rosgraph_msgs.msg import Clock

from handrail import Config, Decision
from handrail.messages import topics
from handrail.messages.codec import Encoder, decode
from handrail.sim.scenario import Scenario
from handrail.sim.simulator import Simulator
from handrail.vehicle.receiver import Receiver

CYCLE = 0.04  # s
LAUNCH_ARGUMENTS = {
    "inputs": "false",
    "markers": "false",
    "mode": "combined",
    "use_sim_time": "true",
    "profile": "/nonexistent/driver.json",
    "settings": "{graph.hang_timeout: 4.0, graph.hardware: false}",
}
CRUISE = {"duration": 1000, "ego": {"speed": 20}, "actors": [{"station": 80, "speed": 20}]}
DRIFT = {"duration": 1000, "ego": {"speed": 20, "offset": -0.2, "heading": -0.035}, "driver": {"kind": "frozen"}}
STOPPED_CAR = {
    "duration": 1000,
    "ego": {"speed": 20},
    "road": {"lanes_left": 0},
    "driver": {"kind": "distracted"},
    "actors": [{"station": 50}],
}


class Rig:
    def __init__(self, probe):
        self.probe, self.config, self.encoder = probe, Config(), Encoder.for_rclpy()
        self.time, self.sequence = 100.0, 1000
        self.commands = probe.collect(msg.Command, topics.COMMAND)
        self.decisions = probe.collect(msg.Decision, topics.DECISION.name)
        self.frames = probe.node.create_publisher(msg.Frame, topics.FRAME.name, 10)
        self._clock = probe.node.create_publisher(Clock, "/clock", 10)
        self.start(CRUISE)

    def start(self, scenario):
        """A new situation, after a gap in time that makes the stages forget the last."""
        self.simulator, self._receiver = Simulator(Scenario.model_validate(scenario), self.config), Receiver()
        self.applied, self._read, self._unheard = Decision(), len(self.decisions), 0
        self.time += 2.0

    def tick(self):
        self.time = round(self.time + CYCLE, 6)
        self._clock.publish(Clock(clock=self.encoder.header(self.time).stamp))

    def message(self):
        """The present frame as a message, not yet sent."""
        self.sequence += 1
        return self.encoder.encode(replace(self.simulator.frame(), time=self.time), self.sequence)

    def cycle(self, spoil=None, lag=0, patience=2.0):
        """One frame through the graph, and the car moved on. Returns what the car applied.

        `spoil(message)` may change the frame, and returns False to lose it. With a `lag` of 1, only the previous
        frame's decision is waited for, since a frame without a request is answered when the next one comes.
        """
        self.tick()
        message = self.message()
        if spoil is None or spoil(message) is not False:
            self.frames.publish(message)
            self.probe.wait(lambda: any(d.sequence >= self.sequence - lag for d in self.decisions[-3:]), patience)
        else:  # the actuator node goes on by the clock, and must be heard before the receiver stops holding
            self.probe.wait(lambda: len(self.decisions) > self._read, patience if self._unheard >= 2 else 0.03)
        self.move()
        return self.applied

    def move(self):
        news, self._read = self.decisions[self._read :], len(self.decisions)
        self._unheard = 0 if news else self._unheard + 1
        self.applied = self._receiver.step(decode(Decision, news[-1]) if news else None, CYCLE)
        self.advance()

    def advance(self):
        self.simulator.advance(self.applied)

    def settle(self):
        """Cruise until the whole graph is well and idle."""
        self.start(CRUISE)
        good = []

        def cruise():
            self.cycle(patience=0.1)
            last = self.decisions[-1] if self.decisions else None
            well = last and last.sequence == self.sequence and last.diagnostic in ("", "disarmed")
            good.append(bool(well) and not self.applied.acting)

        self.probe.until(lambda: good[-5:] == [True] * 5, "a healthy graph", cruise)
        self.probe.complaints.clear()

    def provoke(self, scenario, strong):
        self.start(scenario)
        for _ in range(100):
            if strong(self.cycle()):
                return
        raise AssertionError(f"no intervention; the last decision was {self.applied}")

    def steering(self):
        self.provoke(DRIFT, lambda decision: abs(decision.steer) > 0.002)

    def braking(self):
        self.provoke(STOPPED_CAR, lambda decision: decision.brake > 5.0)

    def since(self, time):
        return [decision for decision in self.decisions if decision.time > time + 1e-6]

    def check_limits(self):
        """Every command since the last call is within the gate's limits, and so is every change between two."""
        gate, actuator = self.config.gate, self.config.actuator
        commands, self.commands[:] = list(self.commands), []
        assert commands
        for command in commands:
            assert abs(command.steer) <= gate.max_overlay and 0.0 <= command.brake <= actuator.max_deceleration
            assert abs(command.yaw_moment) <= gate.max_yaw_moment
            assert command.armed or not (command.steer or command.brake or command.yaw_moment)
        handed_over = {_seconds(decision) for decision in self.decisions if decision.overridden}  # faster, by rule 1
        for before, after in pairwise(commands):
            if after.counter == before.counter + 1 and _seconds(after) not in handed_over:
                dt = _seconds(after) - _seconds(before)
                dt = min(max(dt, CYCLE), 0.1) if dt > 0 else 0.1  # the gate's longest step
                assert abs(after.steer - before.steer) <= gate.max_overlay_rate * dt + 1e-6
                assert abs(after.brake - before.brake) <= actuator.brake_jerk * dt + 1e-4
        self.decisions[:] = self.decisions[-3:]
        self._read = len(self.decisions)


def _seconds(message):
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9
