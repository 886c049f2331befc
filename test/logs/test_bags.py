import random
import shutil
import sqlite3

import mcap.writer
import pytest
import yaml
import zstandard

from handrail import InputError
from handrail.logs.bags import compression, storage
from handrail.logs.bags.bag import Bag
from handrail.logs.bags.decoding import Decoder
from support.bags import ROS1_TYPES, TYPES, message, write_bag, write_ros1_bag
from support.data import data_path
from support.logs import listing, run_json

TEXTS = [f"{number} {random.Random(number).randbytes(40).hex()}" for number in range(400)]


def records(store=TYPES, numbers=range(400)):
    return [
        (1 + n / 10, "/even" if n % 2 == 0 else "/odd", message("std_msgs/String", store, data=TEXTS[n]))
        for n in numbers
    ]


def read(path, names=("/even", "/odd")):
    bag, decoder = Bag(path), Decoder()
    texts = [decoded.data for record in bag.records(names) if (decoded := decoder.decode(record))]
    bag.close()
    return texts, bag


def write_mcap(path, numbers=range(400), **options):
    with path.open("wb") as file:
        writer = mcap.writer.Writer(file, **{"chunk_size": 4096} | options)
        writer.start("ros2")
        schema = writer.register_schema("std_msgs/msg/String", "ros2msg", b"string data")
        channels = {name: writer.register_channel(name, "cdr", schema) for name in ("/even", "/odd")}
        for time, topic, item in records(numbers=numbers):
            writer.add_message(
                channels[topic], round(time * 1e9), bytes(TYPES.serialize_cdr(item, item.__msgtype__)), 0
            )
        writer.finish()
    return path


FILES = {
    "mcap zstd": lambda folder: write_mcap(folder / "a.mcap"),
    "mcap lz4": lambda folder: write_mcap(folder / "a.mcap", compression=mcap.writer.CompressionType.LZ4),
    "mcap one plain chunk": lambda folder: write_bag(folder / "a", records()) / "a.mcap",
    "mcap without chunks": lambda folder: write_mcap(folder / "a.mcap", use_chunking=False),
    "sqlite": lambda folder: write_bag(folder / "a", records(), "sqlite3") / "a.db3",
    "ros1": lambda folder: write_ros1_bag(folder / "a.bag", records(ROS1_TYPES)),
    "ros1 bz2": lambda folder: write_ros1_bag(folder / "a.bag", records(ROS1_TYPES), "bz2"),
    "ros1 lz4": lambda folder: write_ros1_bag(folder / "a.bag", records(ROS1_TYPES), "lz4"),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_bare_file_is_read_whole_and_by_topic(tmp_path, kind):
    path = FILES[kind](tmp_path)
    texts, bag = read(path)
    assert (texts, bag.messages, bag.notes, bag.end - bag.start) == (TEXTS, 400, [], 39_900_000_000)
    assert read(path, ["/odd"])[0] == TEXTS[1::2]


@pytest.mark.parametrize("metadata", ["whole", "absent", "cut off"])
@pytest.mark.parametrize("mode", ["none", "file", "message"])
@pytest.mark.parametrize("store", ["mcap", "sqlite3"])
def test_a_folder_is_read_without_writing_into_it(tmp_path, store, mode, metadata):
    folder = write_bag(tmp_path / "a", records(), store, mode).rename(tmp_path / "a b?#%41")
    if metadata != "whole":
        (folder / "metadata.yaml").unlink()
    if metadata == "cut off":
        (folder / "metadata.yaml").write_text("rosbag2_bagfile_information:\n  relative_file_paths: [a")
    before = listing(tmp_path)
    texts, bag = read(folder)
    assert (texts, bool(bag.notes), listing(tmp_path)) == (TEXTS, metadata != "whole", before)


def test_split_files_are_read_in_order_and_a_missing_one_is_named(tmp_path):
    for part in range(20):
        write_mcap(tmp_path / f"a_{part}.mcap", range(20 * part, 20 * part + 20))
    assert read(tmp_path)[0] == TEXTS
    listed = {"relative_file_paths": [f"old/a_{part}.mcap" for part in range(20)], "message_count": 400}
    (tmp_path / "metadata.yaml").write_text(yaml.safe_dump({"rosbag2_bagfile_information": listed}))
    (tmp_path / "a_3.mcap").unlink()
    (tmp_path / "a_19.mcap").write_bytes(b"")
    texts, bag = read(tmp_path)
    assert texts == TEXTS[:60] + TEXTS[80:380]
    assert [note.split()[0] for note in bag.notes] == ["a_3.mcap", "a_19.mcap", "metadata.yaml"]


def test_topics_stored_one_after_the_other_come_in_order_of_time(tmp_path):
    apart = [*range(0, 400, 2), *range(1, 400, 2)]
    assert read(write_mcap(tmp_path / "a.mcap", apart))[0] == TEXTS
    assert read(write_bag(tmp_path / "b", records(numbers=apart), "sqlite3"))[0] == TEXTS
    assert read(write_ros1_bag(tmp_path / "c.bag", records(ROS1_TYPES, apart)))[0] == TEXTS


@pytest.mark.parametrize("zeros", [0, 5000])
@pytest.mark.parametrize("kind", FILES)
def test_a_recording_that_is_cut_off_gives_its_start_and_says_so(tmp_path, kind, zeros):
    path = FILES[kind](tmp_path)
    whole, counts = path.read_bytes(), []
    for share in (0.5, 0.6, 0.7, 0.8):
        path.write_bytes(whole[: int(share * len(whole))] + bytes(zeros))
        texts, bag = read(path)
        sound = texts[: len(texts) - bool(zeros)] if kind != "sqlite" else texts[:-40]  # the zeros can end a message
        assert sound == TEXTS[: len(sound)]
        assert any("cut off" in note for note in bag.notes)
        assert zeros or bag.messages == len(texts)
        counts.append(len(texts))
    assert counts == sorted(counts)
    assert counts[0] > 80 and counts[-1] > 250


def test_messages_left_in_a_write_ahead_log_are_recovered(tmp_path):
    path = FILES["sqlite"](tmp_path)
    database = sqlite3.connect(path, isolation_level=None)
    database.execute("PRAGMA journal_mode=WAL")
    database.execute(
        "INSERT INTO messages (topic_id, timestamp, data) SELECT topic_id, timestamp + 40e9, data FROM messages"
    )
    crashed = shutil.copytree(path.parent, tmp_path / "crashed")
    database.close()
    before = listing(crashed)
    assert (read(crashed)[0], listing(crashed)) == (TEXTS + TEXTS, before)


def test_a_corrupt_chunk_is_skipped_and_named(tmp_path):
    path = write_mcap(tmp_path / "a.mcap", compression=mcap.writer.CompressionType.NONE)
    path.write_bytes(path.read_bytes().replace(TEXTS[200].encode(), TEXTS[201].encode()))
    texts, bag = read(path)
    assert 350 < len(texts) < 400 and texts[-1] == TEXTS[-1] and texts.count(TEXTS[201]) == 0
    assert bag.notes == ["a.mcap has a corrupt chunk, whose messages are left out"]


@pytest.mark.parametrize("kind", FILES)
def test_any_corruption_is_read_or_refused(tmp_path, kind):
    path, rng, read_some = FILES[kind](tmp_path), random.Random(1), 0
    whole = path.read_bytes()
    for _ in range(12):
        damaged = bytearray(whole)
        for start, end in ((0, 300), (0, len(whole)), (len(whole) - 1500, len(whole))):
            damaged[rng.randrange(start, end)] = rng.randrange(256)
        path.write_bytes(damaged)
        try:
            read_some += bool(read(path)[0])
        except InputError as error:
            assert path.name in str(error)
    assert read_some > 2


def test_a_definition_in_idl_is_understood():
    rule = "=" * 80
    definition = (
        f'{rule}\nIDL: a/msg/Outer\n#include "a/msg/Inner.idl"\n'
        "module a { module msg { struct Outer { a::msg::Inner inner; }; }; };\n"
        f"{rule}\nIDL: a/msg/Inner\nmodule a {{ module msg {{ struct Inner {{ uint16 value; }}; }}; }};\n"
    )
    record = storage.Record(0, storage.Topic("/a", "a/msg/Outer", "cdr", definition), bytes([0, 1, 0, 0, 7, 1]))
    assert Decoder().decode(record).inner.value == 263


def test_what_unpacks_past_the_limits_is_refused(tmp_path, monkeypatch):
    (tmp_path / "b.mcap.zstd").write_bytes(zstandard.compress(bytes(2**22)))
    monkeypatch.setattr(storage, "MAX_BLOCK", 1000)
    monkeypatch.setattr(compression, "MAX_BLOCK", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        read(write_mcap(tmp_path / "a.mcap"))
    with pytest.raises(InputError, match="more than the limit of 2000 times"):
        Bag(tmp_path / "b.mcap.zstd")


def test_info_counts_every_public_bag(capsys):
    folders = sorted(path.parent for path in data_path("bags", "formats").rglob("metadata.yaml"))
    assert len(folders) == 19
    for folder in folders:
        promised = yaml.safe_load((folder / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
        assert run_json(capsys, "info", folder)["messages"] == promised["message_count"], folder
        bag = Bag(folder)
        assert sum(1 for _ in bag.records({topic.name for topic in bag.topics})) == promised["message_count"], folder
        bag.close()
    assert run_json(capsys, "info", data_path("bags", "autoware_odometry"))["messages"] == 2130
