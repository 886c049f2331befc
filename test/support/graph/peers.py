"""Faults that users of other safety stacks report, tried on the running graph.

The rest are elsewhere: a solver's NaN in test_hosted.py, a QoS mismatch in test_inputs.py, a looping bag in
test_launch.py, hours of steady driving in test_soak.py.
"""

import math

from handrail_msgs.msg import DriverEstimate

from handrail import Status
from support.graph.rig import CRUISE, STOPPED_CAR


def drive(rig, scenario, cycles, spoil=None):
    rig.start(CRUISE | {"actors": []} | scenario)
    decisions = [rig.cycle(spoil) for _ in range(cycles)]
    assert not any("failed" in decision.diagnostic for decision in decisions)
    return decisions


def leaving_the_road_kills_no_node(rig, nodes):
    before = {name: process.pid for name, process in nodes().items()}
    drive(rig, {"ego": {"speed": 20, "offset": -1.5, "heading": -0.4}, "driver": {"kind": "frozen"}}, 50)
    assert rig.simulator.outcome().over_edge > 2.0
    assert {name: process.pid for name, process in nodes().items()} == before


def no_false_stop_in_a_turn(rig, nodes):
    parked = [{"station": station, "offset": -3.6} for station in (20, 35, 50)]
    road = {"segments": [{"length": 500, "radius": 60}], "shoulder": 3.0}
    assert not any(d.acting for d in drive(rig, {"ego": {"speed": 12}, "road": road, "actors": parked}, 75))


def a_stop_is_released(rig, nodes):
    decisions = drive(rig, STOPPED_CAR | {"actors": [{"station": 50, "seen_until": 1.6, "ghost": True}]}, 100)
    assert any(decision.brake for decision in decisions) and not decisions[-1].acting


def no_runaway_from_a_large_heading_error(rig, nodes):
    drive(rig, {"ego": {"speed": 15, "heading": 0.9}, "driver": {"kind": "frozen"}}, 60)
    assert rig.simulator.outcome().max_sideslip < 0.2


def steering_beyond_the_models_limit(rig, nodes):
    driver = {"kind": "frozen", "wheel": [[0.0, 0.0], [1.0, 0.9]]}
    assert drive(rig, {"ego": {"speed": 5}, "driver": driver}, 40)[-1].status != Status.OFF


def walking_pace(rig, nodes):
    assert not any(decision.acting for decision in drive(rig, {"ego": {"speed": 0.8, "heading": 0.05}}, 30))


def a_brief_wrong_radar_speed(rig, nodes):
    def wrong(message):
        if message.sequence % 20 < 2:
            message.obstacles.vx[0] = 0.0

    while rig.sequence % 20 != 2:
        rig.cycle()
    assert not any(decision.acting for decision in drive(rig, {"actors": [{"station": 25, "speed": 20}]}, 60, wrong))


def a_car_on_the_exit_ramp(rig, nodes):
    leaving = {
        "station": 45,
        "speed": 15,
        "moves": [{"at": 0.2, "to_offset": -6, "lateral_speed": 1.5, "acceleration": -2}],
    }
    assert not any(decision.acting for decision in drive(rig, {"actors": [leaving]}, 100))


def a_tapped_indicator_ends_mid_change(rig, nodes):
    driver = {"path": [[20, 0], [100, 3.5]], "signal": {"side": "left", "at": 0.2, "duration": 1.0}}
    assert not any(decision.warning or decision.acting for decision in drive(rig, {"driver": driver}, 130))


def reversing_corrupts_no_estimate(rig, nodes):
    def reverse(message):
        message.ego.speed, message.driver.steer = -2.0, 0.4 * math.sin(message.time)

    estimates = []
    tap = rig.probe.node.create_subscription(DriverEstimate, "handrail/driver_estimate", estimates.append, 100)
    rig.probe.until(lambda: estimates, "an estimate", rig.cycle)
    decisions = drive(rig, {}, 40, reverse)
    rig.probe.node.destroy_subscription(tap)
    assert len({(e.offset_gain, e.heading_gain, e.preview_time) for e in estimates[-30:]}) == 1
    assert not any(decision.acting for decision in decisions)


def a_zero_time_step(rig, nodes):
    def repeat(message):
        message.time = round(message.time // 0.16 * 0.16, 6)

    assert all(d.status == Status.OK and not d.acting for d in drive(rig, {}, 30, repeat))


def a_slow_simulation_trips_no_timeout(rig, nodes):
    rig.steering()
    for _ in range(2):
        rig.probe.pause(0.8)
        assert rig.cycle().status == Status.OK and rig.applied.steer


PEER_FAULTS = (
    leaving_the_road_kills_no_node,
    no_false_stop_in_a_turn,
    a_stop_is_released,
    no_runaway_from_a_large_heading_error,
    steering_beyond_the_models_limit,
    walking_pace,
    a_brief_wrong_radar_speed,
    a_car_on_the_exit_ramp,
    a_tapped_indicator_ends_mid_change,
    reversing_corrupts_no_estimate,
    a_zero_time_step,
    a_slow_simulation_trips_no_timeout,
)
