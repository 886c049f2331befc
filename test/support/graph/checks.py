"""Checks on a running `vehicle` graph. pytest and `launch_testing` both drive them, in this order.

Each takes the rig and a function that gives the nodes' processes by name.
"""

import copy
import math
import signal
from contextlib import suppress
from functools import partial

import psutil
from handrail_msgs import msg
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter

from handrail import Status
from handrail.messages import topics
from handrail.ros.nodes import STAGES
from handrail.signals.request import Request
from support.graph import spoilers
from support.graph.peers import PEER_FAULTS
from support.graph.rig import CYCLE, DRIFT, STOPPED_CAR

BAD_NUMBERS = (math.nan, math.inf, -1e30)
# Who notices that a node is gone, and by which topic.
WITNESS = {
    "perception": ("threat", "handrail/scene is silent"),
    "driver_model": ("threat", "handrail/driver_estimate is silent"),
    "behaviour": ("threat", "handrail/behaviour is silent"),
    "threat": ("controller", "handrail/threat is silent"),
    "controller": ("actuator", "handrail/request is silent"),
    "actuator": ("perception", "handrail/decision is silent"),
}


def nothing_actuates_until_armed(rig, nodes):
    rig.start(STOPPED_CAR)
    decisions = [rig.cycle() for _ in range(45)]
    assert any(decision.warning for decision in decisions)
    assert all(decision.status == Status.OFF and not decision.acting for decision in decisions)
    assert not any(command.armed for command in rig.commands)
    rig.probe.arm()
    rig.braking()
    rig.probe.arm(False)
    brakes = [rig.cycle().brake for _ in range(10)]
    assert brakes == sorted(brakes, reverse=True) and brakes[0] > 0.0 and brakes[-1] == 0.0


def parameters_are_described_and_read_only(rig, nodes):
    probe = rig.probe
    for name in STAGES:
        describe = probe.node.create_client(DescribeParameters, f"{name}/describe_parameters")
        (about,) = probe.call(describe, DescribeParameters.Request(names=["vehicle.mass"])).descriptors
        assert (about.description, about.additional_constraints) == ("Mass, kg", "200 to 60000")
        assert name in probe.health or probe.wait(lambda name=name: name in probe.health, 30)
    change = SetParameters.Request(parameters=[Parameter("gate.max_overlay", value=0.7).to_parameter_msg()])
    reply = probe.call(probe.node.create_client(SetParameters, "actuator/set_parameters"), change)
    assert not reply.results[0].successful


def assert_ramps_down(rig, since, overlay):
    """The third cycle after the fault at the latest has less than the one before, and the end is exactly zero."""
    after = rig.since(since)
    sizes = [abs(overlay)] + [abs(decision.steer) for decision in after]
    first = next(
        index for index in range(1, len(sizes)) if sizes[index] < sizes[index - 1] and after[index - 1].diagnostic
    )
    assert after[first - 1].time - since <= 3 * CYCLE + 1e-3, [(d.time - since, d.steer) for d in after]
    assert sizes[first:] == sorted(sizes[first:], reverse=True) and sizes[-1] == 0.0


def node_is_lost(name, how, busy, rig, nodes):
    """`hang` is a freeze that nobody ends; `freeze` is one that passes."""
    if busy:
        rig.steering()
    victim, since, overlay = nodes()[name], rig.time, rig.applied.steer
    victim.send_signal(signal.SIGKILL if how == "kill" else signal.SIGSTOP)
    try:
        rig.probe.until(lambda: _status(victim) in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE))
        rig.probe.pause(0.05)
        sent = len(rig.commands)
        critical = name not in ("driver_model", "behaviour")
        wait = {"lag": 1, "patience": 0.005 if name == "actuator" else 0.5} if critical else {}
        applied = [rig.cycle(**wait) for _ in range(18)]
        if name == "actuator":
            assert len(rig.commands) == sent, "the counter has stopped"
            assert not applied[-1].acting
        elif not critical:
            assert applied[6].status == Status.DEGRADED and name[:6] in applied[6].diagnostic
            assert not rig.simulator.outcome().left_road
        elif busy:
            assert_ramps_down(rig, since, overlay)
        assert busy or not any(decision.acting for decision in applied)
        rig.probe.expect(*WITNESS[name], meanwhile=partial(rig.cycle, patience=0.01))
    finally:
        if how == "freeze":
            with suppress(psutil.NoSuchProcess):
                victim.resume()
    rig.settle()
    assert how == "freeze" or nodes()[name].pid != victim.pid
    rig.steering()  # in full, and still armed


def _status(process):
    try:
        return process.status()
    except psutil.NoSuchProcess:
        return psutil.STATUS_ZOMBIE


def frames_stop(rig, nodes):
    rig.steering()
    since, overlay = rig.time, rig.applied.steer
    for cycle in range(1, 20):
        rig.cycle(lambda message: False)
        if cycle >= 3 and cycle % 2:
            rig.probe.until(lambda: rig.since(rig.time - 1.5 * CYCLE), "the gate's own step")
    assert_ramps_down(rig, since, overlay)
    rig.probe.expect("perception", "handrail/frame is silent")


def emergency_stop_is_carried_through_a_dropout(rig, nodes):
    rig.braking()
    brake = rig.applied.brake
    assert all(rig.cycle(lambda message: False).brake >= brake for _ in range(6))
    for _ in range(80):
        rig.cycle()
    assert not rig.simulator.outcome().collision


def messages_are_dropped_delayed_repeated_and_reordered(rig, nodes):
    """Every link gets its own earlier messages again, while frames are also lost and held back."""
    links = [topic for topic in topics.TOPICS if topic is not topics.DECISION]
    node, kinds = rig.probe.node, {topic: getattr(msg, topic.carries.__name__) for topic in links}
    heard = {topic: [] for topic in links}
    taps = [node.create_subscription(kinds[topic], topic.name, heard[topic].append, 10) for topic in links]
    echoes = {topic: node.create_publisher(kinds[topic], topic.name, 10) for topic in links}
    rig.probe.until(lambda: all(heard.values()), "every topic", rig.cycle)
    for scenario in (DRIFT, STOPPED_CAR):
        rig.start(scenario)
        held = []
        for cycle in range(90):
            rig.cycle((lambda message, held=held: bool(held.append(message))) if cycle % 7 == 3 else None)
            if cycle % 14 == 4:
                rig.frames.publish(held[-1])
            if cycle > 3 and cycle % 2:
                for topic in links:
                    echoes[topic].publish(heard[topic][-1 - cycle % 3])
        assert not (rig.simulator.outcome().collision or rig.simulator.outcome().left_road)
    rig.probe.expect("perception", "repeated or late")
    for tap in taps:
        node.destroy_subscription(tap)
    for echo in echoes.values():
        node.destroy_publisher(echo)


def bad_numbers_in_frames(busy, rig, nodes):
    for path in spoilers.numeric_fields(rig.message()):
        if busy and not abs(rig.applied.steer) > 0.001:
            rig.steering()
        for value in BAD_NUMBERS:
            decision = rig.cycle(partial(spoilers.spoil, path=path, value=value))
            assert busy or not decision.acting, (path, value)
            if math.isnan(value) and not busy and path[-1] not in ("acceleration", "lateral_speed"):
                assert decision.status != Status.OK and decision.diagnostic, path
        for _ in range(3):
            assert busy or not rig.cycle().acting, path
    rig.probe.expect("perception", "implausible")


def bad_numbers_between_stages(topic, rig, nodes):
    """Each field of a real message is spoiled in turn, and it overtakes the next real one."""
    kind, heard = getattr(msg, topic.carries.__name__), []
    tap = rig.probe.node.create_subscription(kind, topic.name, heard.append, 10)
    forger = rig.probe.node.create_publisher(kind, topic.name, 10)
    rig.probe.until(lambda: heard and forger.get_subscription_count() > 1, topic.name, rig.cycle)
    sample = heard[-1]
    for index, path in enumerate(spoilers.numeric_fields(sample)):

        def forge(frame, path=path, value=BAD_NUMBERS[index % 3]):
            forged = copy.deepcopy(sample)
            forged.header, forged.sequence = frame.header, frame.sequence
            getattr(forged, "scene", forged).time = frame.time
            spoilers.spoil(forged, path, value)
            forger.publish(forged)

        rig.cycle(forge, patience=0.3)
    rig.probe.node.destroy_subscription(tap)
    rig.probe.node.destroy_publisher(forger)
    rig.settle()
    rig.steering()


def the_gate_bounds_a_controller_gone_wild(rig, nodes):
    forger = rig.probe.node.create_publisher(msg.Request, topics.REQUEST.name, 10)
    rig.probe.until(forger.get_subscription_count)
    controller = nodes()["controller"]
    controller.suspend()

    def demand(frame, steer, brake):
        request = Request(frame.time, steer, brake, brake * 1e3, evasive=True)
        forger.publish(rig.encoder.encode(request, frame.sequence, frame.header))

    try:
        decisions = [
            rig.cycle(partial(demand, steer=(-1) ** (n // 6) * 5.0, brake=500.0), patience=0.2) for n in range(18)
        ]
        for _ in range(20):
            rig.cycle(partial(demand, steer=math.nan, brake=1.0), patience=0.2)
    finally:
        with suppress(psutil.NoSuchProcess):
            controller.resume()
    assert max(decision.brake for decision in decisions) == rig.config.actuator.max_deceleration
    assert not rig.applied.acting
    rig.probe.expect("actuator", "steer is implausible")
    rig.probe.node.destroy_publisher(forger)


def clock_jumps(jump, rig, nodes):
    rig.time += jump
    assert not any(rig.cycle().acting for _ in range(25))
    assert rig.applied.status == Status.OK
    rig.braking()
    rig.time += jump
    for _ in range(80):
        rig.cycle()
    assert not rig.simulator.outcome().collision


CHECKS = {
    check.__name__: check
    for check in (
        nothing_actuates_until_armed,
        parameters_are_described_and_read_only,
        frames_stop,
        emergency_stop_is_carried_through_a_dropout,
        messages_are_dropped_delayed_repeated_and_reordered,
        the_gate_bounds_a_controller_gone_wild,
    )
}
CHECKS |= {f"bad_numbers_in_frames_{when}": partial(bad_numbers_in_frames, when == "busy") for when in ("idle", "busy")}
CHECKS |= {
    f"bad_numbers_in_{t.name.split('/')[1]}": partial(bad_numbers_between_stages, t) for t in topics.TOPICS[1:-1]
}
CHECKS |= {f"clock_jumps_{way}": partial(clock_jumps, jump) for way, jump in (("forward", 3600.0), ("back", -50.0))}
CHECKS |= {f"peers_{check.__name__}": check for check in PEER_FAULTS}
CHECKS |= {
    f"{how}_{name}_{when}": partial(node_is_lost, name, how, when == "busy")
    for how, when in (("kill", "idle"), ("kill", "busy"), ("freeze", "idle"), ("hang", "busy"))
    for name in STAGES
}


def run_check(name, rig, nodes):
    """Whatever the fault, no command leaves the gate's limits and the graph recovers by itself."""
    rig.settle()
    if name != "nothing_actuates_until_armed":
        rig.probe.arm()
    CHECKS[name](rig, nodes)
    rig.settle()
    rig.check_limits()
