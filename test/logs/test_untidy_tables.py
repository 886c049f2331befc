"""In each log a car at 15 m/s closes on one at 5 m/s, and would hit it at 3.2 s."""

import random

import pytest

from handrail.cli.main import main
from handrail.logs.table.reader import column
from handrail.logs.table.vocabulary import meaning_of
from support.data import data_path
from support.logs import frames_of, run_json

PLAIN = "time,speed,lead_gap,lead_speed"
NOISE = random.Random(1)


def table(header, row, steps=125, rate=50):
    """`row` gives the lines of a step, from its number, its time and the gap."""
    return "\n".join([header, *(row(n, n / rate, round(32 - 10 * n / rate, 3)) for n in range(steps)), ""])


def can_export(n, t, gap):
    """A row for each message, each with a time of its own."""
    rows = [f"{t},54,,,", *[f"{t + 0.003},,{gap - 0.03},,"] * (n % 5 == 0), *[f"{t + 0.004},,,-10,"] * (n % 5 == 0)]
    return "\n".join(rows + [f"{t + 0.011},,,,0.1"] * (n % 2))


UNTIDY = {
    "every fourth row": table(PLAIN, lambda n, t, gap: f"{t},15," + ("," if n % 4 else f"{gap},5")),
    "2.5 Hz": table(PLAIN, lambda n, t, gap: f"{t},{'' if n % 10 else 15}," + ("," if n % 20 else f"{gap},5")),
    "CAN export": table("t,ESP.VehSpd [km/h],ACC.Obj1_Dist [m],ACC.Obj1_RelSpd [m/s],YawRate [deg/s]", can_export),
    "row per object": table(
        "time,speed,object_id,object_x,object_y,object_vx",
        lambda n, t, gap: f"{t},15,9,{gap + 4.5},0,5\n{t},15,4,20,3.5,15",
    ),
    "row per object, no id": table(
        "time,speed,obj_x,obj_y,obj_vx", lambda n, t, gap: f"{t},15,20,3.5,15\n{t},,{gap + 4.5},0,5"
    ),
    "row per object, own times": table(
        "time,speed,object_id,object_x,object_y,object_vx",
        lambda n, t, gap: f"{t},15,,,,\n{t + 0.001},,9,{gap + 4.5},0,5\n{t + 0.012},,4,20,3.5,15",
    ),
    "repeated names": table(
        "time,speed,obj_x,obj_y,obj_vx,obj_x,obj_y,obj_vx,time",
        lambda n, t, gap: f"{t},15,20,3.5,15,{gap + 4.5},0,5,{t + 7}",
    ),
    "gap only": table("time,speed,lead_gap", lambda n, t, gap: f"{t},15,{gap}"),
    "noisy gap only": table("time,speed,range", lambda n, t, gap: f"{t},15,{gap + NOISE.gauss(0, 0.15)}"),
    "gap only, repeated": table("time,speed,lead_gap", lambda n, t, gap: f"{t},15,{32 - n // 5}"),
    "empty speed": table(PLAIN, lambda n, t, gap: f"{t},15,{gap},"),
    **{
        f"nothing is {mark}": table(
            PLAIN, lambda n, t, gap, m=mark: f"{t},15," + (f"{gap},5" if n > 20 else f"{m},{m}")
        )
        for mark in ("SNA", "No target", "-1", "255", "-999", "655.35")
    },
    "van": table(f"{PLAIN},lead_kind", lambda n, t, gap: f"{t},15,{gap},5,Van"),
    "bus": table(f"{PLAIN},lead_kind", lambda n, t, gap: f"{t},15,{gap},5,bus"),
    "brake switch": table(f"{PLAIN},brake", lambda n, t, gap: f"{t},15,{gap},5,False"),
    "throttle in per cent": table(f"{PLAIN},throttle", lambda n, t, gap: f"{t},15,{gap},5,20"),
    "accelerator switch": table(f"{PLAIN},gas", lambda n, t, gap: f"{t},15,{gap},5,1"),
    "other columns": table(f"{PLAIN},distance,x,y,ax,ax", lambda n, t, gap: f"{t},15,{gap},5,{15 * t},a,b,0,0.1"),
    "closing speed": table("Timestamp,vEgo,dRel,closing_speed", lambda n, t, gap: f"{t},15,{gap},10"),
}


def replayed(capsys, tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    return run_json(capsys, "replay", tmp_path / "a.csv", "--no-record")


@pytest.mark.parametrize("how", UNTIDY)
def test_an_untidy_log_brakes_as_the_clean_one_does(how, tmp_path, capsys):
    summary = replayed(capsys, tmp_path, UNTIDY[how])
    (span,) = summary["interventions"]
    # The crash is at 3.2 s, and the last moment for full braking at 2.35 s.
    assert span["start"] == pytest.approx(1.9, abs=0.15) and span["max_brake"] > 3 and not summary["doubts"]


@pytest.mark.slow
def test_the_reported_files_get_their_answers(capsys):
    logs = run_json(capsys, "replay", data_path().parent / "faults" / "logs", "--no-record", "--jobs", 1)["logs"]
    starts = {name: one["interventions"][0]["start"] for name, one in logs.items()}
    for name, start in starts.items():
        # These two tell less of the lead, so its track is less certain, and the braking may begin a row sooner.
        sooner = 0.021 if name in ("gap_only.csv", "not_available.csv") else 0.0
        assert starts["clean.csv"] - sooner <= start <= starts["clean.csv"], name
    assert "look like km/h" in logs["kmh_without_unit.csv"]["notes"][0]
    assert "looks relative" in logs["relative_as_absolute.csv"]["notes"][0]


def test_a_slow_object_goes_when_its_messages_stop_and_a_fast_one_at_once(tmp_path):
    for every, last in ((4, 1.0), (1, 0.8)):
        rows = table(PLAIN, lambda n, t, gap, e=every: f"{t},15," + ("," if n % e or n > 40 else f"{gap},5"))
        (tmp_path / "a.csv").write_text(rows)
        seen = [frame for frame in frames_of(tmp_path / "a.csv")[0] if frame.obstacles]
        assert seen[-1].time == pytest.approx(last, abs=0.021) and {f.obstacles[0].id for f in seen} == {1}
        assert [f.obstacles[0].x + 10 * f.time for f in seen] == pytest.approx([36.504] * len(seen))


def test_objects_that_never_last_are_not_passed_in_silence(tmp_path, capsys):
    turns = table("t,speed,obj_x,obj_y,obj_vx", lambda n, t, gap: f"{t},15," + (f"{gap},0,5" if n % 2 else "20,4,15"))
    assert "`id`" in replayed(capsys, tmp_path, turns)["doubts"][0]
    zeros = table(PLAIN, lambda n, t, gap: f"{t},15," + ("0,0" if n % 4 else f"{gap},5"))
    assert "`absent: [0]`" in replayed(capsys, tmp_path, zeros)["doubts"][0]
    lead = "{gap: {column: lead_gap, absent: [0]}, vx: {column: lead_speed, absent: [0]}}"
    (tmp_path / "m.yaml").write_text(f"signals: {{time: time, speed: speed}}\nobjects: [{lead}]")
    summary = run_json(capsys, "replay", tmp_path / "a.csv", "--mapping", tmp_path / "m.yaml", "--no-record")
    assert summary["interventions"] and not summary["doubts"]


def test_a_cut_in_is_not_taken_for_a_closing_speed(tmp_path):
    (tmp_path / "a.csv").write_text(
        table("time,speed,lead_gap", lambda n, t, gap: f"{t},15,{30 - 4 * (n > 60) + t / 9}")
    )
    assert all(abs(one.vx - 15) < 0.5 for frame in frames_of(tmp_path / "a.csv")[0] for one in frame.obstacles)


def test_a_brake_switch_asks_for_the_deceleration_that_is_measured(tmp_path):
    (tmp_path / "a.csv").write_text("time,speed,acceleration,brake\n0,9,-3,False\n0.1,9,-3,True\n")
    assert [frame.driver.brake for frame in frames_of(tmp_path / "a.csv")[0]] == [0, 3]


def test_a_mapping_names_a_loggers_own_mark(tmp_path):
    (tmp_path / "a.csv").write_text("t,v,g,u\n0,9,100,0\n0.1,9,40,0\n")
    (tmp_path / "m.yaml").write_text(
        "signals: {time: t, speed: v}\nobjects: [{gap: {column: g, absent: [100]}, vx: u}]"
    )
    assert [len(frame.obstacles) for frame in frames_of(tmp_path / "a.csv", tmp_path / "m.yaml")[0]] == [0, 1]


NAMES = {
    "time": "Time [s], timestamp_ms, Zeit, header.stamp, t_sec",
    "speed": "VehSpd, vEgo, VEHICLE_SPEED, vehiclespeed, Geschwindigkeit (km/h), v_kph, ESP_21.ESP_v_Signal, GPS Speed",
    "acceleration": "aEgo, LongAccel, ax, accel_x",
    "yaw_rate": "YawRate_degps, gyro_z, Gierrate, psi_dot, KINEMATICS::YAW_RATE",
    "steering_wheel": "SWA, StrWhlAng, Lenkradwinkel, SteeringWheelAngle",
    "steering": "steering_angle (deg), steeringAngleDeg, STEER_ANGLE",
    "throttle": "AccelPedalPos (%), gas, throttle_position",
    "brake_pressed": "brakePressed, BrakeSwitch",
    "turn_left": "leftBlinker",
    "lane_offset": "LaneOffset, lateral_offset, lane_position",
    "left_line": "dist_left_line, LeftLaneDistance",
    "gap": "dRel, range_m, LeadDist, distance_to_lead, Abstand, radar_range, headway (m)",
    "relative_vx": "vRel, range_rate, RelSpd, Target_RelVel, delta_v",
    "vx": "vLead, lead_velocity, Obj2_Speed",
    "y": "yRel, Obj1_PosY",
    None: "engine_speed, EngineData.Speed, wheel_speed_fl, set_speed, speed_limit, lat_accel, steering_torque, v2, "
    "steering_rate, brake_temp, time_gap, time_to_collision, date, delay",
}


@pytest.mark.parametrize("signal", NAMES)
def test_a_name_is_known_by_its_words(signal):
    meanings = {name: meaning_of(column(name).title) for name in NAMES[signal].split(", ")}
    assert {name: one and one.signal for name, one in meanings.items()} == dict.fromkeys(meanings, signal)


def test_the_proposal_uses_units_and_values_and_the_rest_is_listed(tmp_path, capsys):
    header = "t,VehSpd,steering_angle (deg),Range,RangeRate,headway (s),BrakePressure [bar],EngineSpeed,Fuel"
    (tmp_path / "a.csv").write_text(table(header, lambda n, t, gap: f"{t},54,1,{gap},-36,2,0,900,40"))
    info = run_json(capsys, "info", tmp_path / "a.csv", "--out", tmp_path / "info")
    assert info["mapping"]["signals"]["speed"] == {"column": "VehSpd", "unit": "km/h"}
    assert info["mapping"]["signals"]["steering_wheel"] == {"column": "steering_angle (deg)"}
    assert info["unused_columns"] == ["headway (s)", "BrakePressure [bar]", "EngineSpeed"]
    assert main(["replay", str(tmp_path / "a.csv"), "--no-record", "--mapping", f"{tmp_path}/info/mapping.yaml"]) == 0
    printed = capsys.readouterr().out
    assert "1 intervention" in printed and "look like signals: headway (s)" in printed
    assert "100 % was assessed for collisions and 0 % for road departures" in printed


@pytest.mark.slow
def test_columns_for_3000_objects_are_all_mapped(tmp_path, capsys):
    header = "time,speed," + ",".join(f"object{k}_{name}" for k in range(3000) for name in ("x", "y", "vx"))
    (tmp_path / "a.csv").write_text(table(header, lambda n, t, gap: f"{t},15" + ",40,9,15" * 3000, steps=3))
    assert len(run_json(capsys, "info", tmp_path / "a.csv")["mapping"]["objects"]) == 3000
