"""The graph's ordering and timeouts, without ROS and with a made-up clock."""

import random
from types import SimpleNamespace as Message

import pytest

from handrail import Decision
from handrail.ros.arming import Arming
from handrail.ros.cadence import Cadence
from handrail.ros.ordering import Feedback, Order, Turnstile
from handrail.vehicle.receiver import Receiver


def message(number, period=0.04):
    return Message(sequence=number, time=number * period, header=Message(stamp=Message(sec=number, nanosec=0)))


def test_old_messages_are_dropped_until_they_show_a_restart():
    order = Order()
    passed = [number for number in (50, 51, 51, 51, 51, 51, 53, 52, 1, 2, 3, 4, 0, 0) if order.accepts(number)]
    assert passed == [50, 51, 53, 3, 4, 0, 0]


@pytest.mark.parametrize("seed", range(30))
def test_in_lockstep_each_step_gets_the_previous_frames_results_in_any_order_of_arrival(seed):
    steps, feedbacks, draw = [], [Feedback(), Feedback()], random.Random(seed)
    turnstile = Turnstile(lambda *given: steps.append([m and m.sequence for m in given]), feedbacks, lockstep=True)
    arrivals, counts = [0, 1, 2] * 10, [0, 0, 0]
    draw.shuffle(arrivals)
    for source in arrivals:
        counts[source] += 1
        if source == 2:
            turnstile.offer(message(counts[source]))
        else:
            feedbacks[source].add(message(counts[source]))
            turnstile.release()
    assert steps == [[1, None, None]] + [[n, n - 1, n - 1] for n in range(2, 11)]


def test_in_real_time_a_lost_result_serves_three_steps():
    used, feedback = [], Feedback()
    turnstile = Turnstile(lambda _, earlier: used.append(earlier and earlier.sequence), [feedback], lockstep=False)
    feedback.add(message(1))
    feedback.add(message(2))
    for number in range(2, 7):
        turnstile.offer(message(number))
    assert used == [1, 2, 2, None, None]


class Gate:
    def __init__(self, lockstep=False):
        self.steps = []
        self.cadence = Cadence(self._answer, lambda time: self.steps.append(("blank", time)), lockstep)

    def _answer(self, frame, request):
        self.steps.append((frame.sequence, request and request.sequence))


def test_a_frame_gets_its_own_request_or_the_one_before_or_none():
    gate = Gate()
    gate.cadence.request(message(1))
    for number in (1, 2, 3, 4):
        gate.cadence.frame(message(number), number * 0.04)
    gate.cadence.request(message(4))
    assert gate.steps == [(1, 1), (2, 1), (3, None), (4, 4)]


@pytest.mark.parametrize("period", [0.025, 0.04, 0.1])
def test_the_gate_steps_by_itself_within_three_cycles_and_not_before_two(period):
    gate = Gate()
    for number in range(1, 21):
        gate.cadence.frame(message(number, period), number * period)
        gate.cadence.request(message(number, period))
    gate.steps.clear()
    gate.cadence.poll(22 * period)
    assert not gate.steps
    gate.cadence.poll(23 * period)
    assert gate.steps == [("blank", pytest.approx(23 * period))]


def test_lockstep_has_no_timeout():
    gate = Gate(lockstep=True)
    gate.cadence.frame(message(1), 0.0)
    gate.cadence.poll(1e6)
    assert not gate.steps


def test_a_receiver_holds_two_cycles_then_fades_to_exactly_zero():
    receiver = Receiver()
    receiver.step(Decision(steer=0.1, brake=6.0), 0.04)
    brakes = [receiver.step(None, 0.04).brake for _ in range(18)]
    assert brakes[:3] == [6.0, 6.0, pytest.approx(5.6)] and brakes[-1] == 0.0


def test_arming_outlives_a_crash_but_not_a_clean_stop(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    Arming("/actuator", False).set(True)
    assert not Arming("/other/actuator", False).armed
    restarted = Arming("/actuator", False)
    assert restarted.armed
    restarted.set(False)
    assert not Arming("/actuator", True).armed
    restarted.set(True)
    restarted.close()
    assert not Arming("/actuator", False).armed
