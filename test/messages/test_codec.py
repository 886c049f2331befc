import math
from types import SimpleNamespace

import numpy as np
import pytest
from rosbags.typesys import Stores, get_typestore

from handrail import Decision, DriverInput, Ego, Frame, InputError, Obstacle
from handrail.messages.codec import Encoder, decode, decode_frame, stamp_parts
from handrail.messages.definitions import GENERATED, definitions
from handrail.messages.topics import FRAME, TOPICS
from handrail.messages.wire.reading import Packet
from handrail.messages.wire.writing import pack
from handrail.resources import shipped
from support.signals import assert_same, random_value

STORE = get_typestore(Stores.ROS2_JAZZY)
ENCODER = Encoder.for_rosbags(STORE)


def over_the_wire(topic, value):
    data = STORE.serialize_cdr(ENCODER.encode(value, 7), topic.type_name)
    assert pack(value, 7) == data
    return STORE.deserialize_cdr(data, topic.type_name)


def test_msg_files_have_the_fields_of_the_dataclasses():
    def fields(text):
        return [line for raw in text.splitlines() if (line := raw.split("#")[0].strip())]

    texts = {path.stem: path.read_text() for path in shipped("msg").glob("*.msg")}
    on_disk = {name: fields(text) for name, text in texts.items() if text.startswith(GENERATED)}
    assert on_disk == {name: fields(text) for name, text in definitions().items()}, "run `make generate`"


@pytest.mark.parametrize("topic", TOPICS, ids=lambda topic: topic.name)
def test_every_value_comes_back_exactly(topic):
    rng = np.random.default_rng(1)
    for _ in range(40):
        value = random_value(topic.carries, rng)
        message = over_the_wire(topic, value)
        assert message.sequence == 7
        assert_same(decode(topic.carries, message), value)


@pytest.mark.parametrize("topic", TOPICS, ids=lambda topic: topic.name)
def test_the_direct_bytes_are_those_of_rosbags_serialiser_and_read_back_exactly(topic):
    rng = np.random.default_rng(2)
    for sequence in range(40):
        value = random_value(topic.carries, rng)
        data = pack(value, sequence)
        assert data == STORE.serialize_cdr(ENCODER.encode(value, sequence), topic.type_name)
        assert Packet(data).sequence == sequence
        assert_same(Packet(data).read(topic.carries), value)


def test_bytes_that_are_cut_off_or_too_long_are_refused():
    data = pack(Frame(1.0, Ego(20.0), DriverInput(), None, [Obstacle(1), Obstacle(2)]))
    for damaged in (*(data[:size] for size in range(len(data))), data + bytes(4), b"\0\0" + data[2:]):
        with pytest.raises(InputError):
            Packet(damaged).read(Frame)


def test_missing_objects_differ_from_an_empty_road():
    for obstacles in (None, ()):
        assert decode(Frame, over_the_wire(FRAME, Frame(1.0, None, None, None, obstacles))).obstacles == obstacles


def test_what_is_not_a_number_travels_as_nan():
    frame = Frame(None, Ego(speed="fast", yaw_rate=10**400), DriverInput(steer=1), None, [Obstacle(2**70, x=None)])
    back = decode(Frame, over_the_wire(FRAME, frame))
    assert all(map(math.isnan, (back.time, back.ego.speed, back.ego.yaw_rate, back.obstacles[0].x)))
    assert back.driver.steer == 1.0


def test_a_field_that_an_older_message_lacks_takes_its_default():
    assert decode(Decision, SimpleNamespace(steer=0.1, status="")) == Decision(steer=0.1)


def test_ragged_objects_are_refused_by_name():
    message = ENCODER.encode(Frame(0.0, None, None, None, [Obstacle(1), Obstacle(2)]))
    message.obstacles.x = np.zeros(1)
    with pytest.raises(InputError, match="Obstacles differ in length"):
        decode(Frame, message)


@pytest.mark.parametrize(
    ("time", "parts"), [(1.5, (1, 500_000_000)), (1 - 1e-12, (0, 999_999_999)), (-1, (0, 0)), (math.nan, (0, 0))]
)
def test_header_stamps(time, parts):
    assert stamp_parts(time) == parts


def test_a_malformed_input_leaves_the_rest_of_a_frame_and_an_unknown_kind_is_still_an_object():
    message = ENCODER.encode(Frame(1.0, Ego(20.0), DriverInput(), None, [Obstacle(1), Obstacle(2)]))
    message.driver.turn_signal, message.obstacles.kind = "hazard", ["tram", "Car"]
    frame, problem = decode_frame(message)
    assert (frame.ego, frame.driver) == (Ego(20.0), None) and "malformed driver" in problem
    assert [obstacle.kind for obstacle in frame.obstacles] == ["unknown", "car"]


def test_ids_of_any_kind_and_stated_errors_travel():
    sent = [Obstacle(None, confidence=0.4), Obstacle("7", position_sigma=0.3), Obstacle("a", velocity_sigma=[1, 2])]
    message = over_the_wire(FRAME, Frame(0.0, None, None, None, sent, friction=0.6))
    frame, _ = decode_frame(message)
    first, second, third = frame.obstacles
    assert (first.id, second.id, frame.friction) == (None, 7, 0.6) and isinstance(third.id, int)
    assert (first.confidence, first.position_sigma, second.position_sigma) == (0.4, None, (0.3, 0.3))
    assert (third.confidence, third.velocity_sigma) == (None, (1.0, 2.0))
