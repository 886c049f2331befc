"""A run's summary in words, for the terminal and the report alike."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from handrail.logs.log import INPUTS

MAX_LISTED = 50


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def verdict(summary: Mapping[str, Any]) -> str:
    """Never a bare "no interventions" for what was not assessed."""
    frames, count = summary["frames"], len(summary["interventions"])
    assessed = summary.get("assessed_frames", {"lane": frames, "objects": frames})
    if not (assessed["lane"] or assessed["objects"]):
        return "Nothing could be assessed: no frame has a usable lane or object list"
    if summary.get("doubts"):
        found = counted(count, "intervention") if count else "no intervention"
        return f"No verdict: the log contradicts physics, so its result ({found}) cannot be trusted"
    hazards = {"road departures": assessed["lane"], "collisions": assessed["objects"]}
    gaps = [
        f"{hazard} assessed in {math.floor(100 * seen / frames)} % of frames" if seen else f"{hazard} not assessed"
        for hazard, seen in hazards.items()
        if seen < 0.99 * frames
    ]
    doubts = gaps or summary.get("notes") or summary.get("degraded_frames") or summary.get("unused_columns")
    text = counted(count, "intervention") if count else "Handrail would not have acted"
    text += " on what could be read" if not count and doubts else ""
    return f"{text} ({'; '.join(gaps)})" if gaps else text


def coverage(summary: Mapping[str, Any]) -> list[str]:
    """How much of a replayed drive was assessed, and for what."""
    if "duration" not in summary or "assessed_frames" not in summary:
        return []
    assessed, seen = summary["assessed_frames"], summary["frames_with_objects"]
    objects, lane, company = (
        math.floor(100 * count / summary["frames"]) for count in (assessed["objects"], assessed["lane"], seen)
    )
    traffic = f"an object is in view in {company or 'under 1'} %" if seen else "no object is ever in view"
    return [
        f"Of {summary['duration']:.1f} s and {summary['distance'] / 1000:.2f} km, {objects} % was assessed for "
        f"collisions and {lane} % for road departures; {traffic}."
    ]


def action(span: Mapping[str, Any]) -> str:
    """What an intervention did, such as `braked at up to 4.0 m/s²`."""
    parts = []
    if steer := span.get("max_steer"):
        parts.append(f"steered by up to {abs(math.degrees(steer)):.2f}°")
    if brake := span.get("max_brake"):
        parts.append(f"braked at up to {brake:.1f} m/s²")
    return " and ".join(parts) or "braked single wheels"


def caveats(summary: Mapping[str, Any]) -> list[str]:
    missing = {name: INPUTS[name] for name in summary.get("missing", ()) if name in INPUTS}
    if "yaw_rate" in missing and "steer" in missing:  # neither can be worked out from the other
        missing["yaw_rate"], missing["steer"] = "the car is taken to go straight", "nothing is learned of the driver"
    lacks = [f"No {name.replace('_', ' ')}: {effect}" for name, effect in missing.items()]
    names = [f"Road user {number} is '{name}' in the log" for number, name in summary.get("names", {}).items()]
    doubts, unused = summary.get("doubts", ()), summary.get("unused_columns", ())
    lines = [*(f"Check the log: {doubt}" for doubt in doubts), *names, *lacks]
    if unused:
        more = f", and {len(unused) - MAX_LISTED} more" * (len(unused) > MAX_LISTED)
        lines.append(f"Not used, though they look like signals: {', '.join(unused[:MAX_LISTED])}{more}")
    return lines + [f"Note: {note}" for note in summary.get("notes", ()) if note not in doubts]


def names_in(reasons: Iterable[str], names: Mapping[int, str]) -> dict[str, Any]:
    """For a summary: the log's own ids of the road users that these reasons give by number."""
    numbers = sorted({int(number) for reason in reasons for number in re.findall(r"\d+", reason)} & names.keys())
    return {"names": {str(number): names[number] for number in numbers}} if numbers else {}


def describe(summary: Mapping[str, Any]) -> list[str]:
    lines = [f"{summary['name']}: {counted(summary['frames'], 'frame')}. {verdict(summary)}.", *coverage(summary)]
    for span in summary["interventions"][:MAX_LISTED]:
        lines.append(f"  {span['start']:.2f} to {span['end']:.2f} s: {span['reason']}; {action(span)}")
    if len(summary["interventions"]) > MAX_LISTED:
        lines.append(f"  and {len(summary['interventions']) - MAX_LISTED} more")
    if warnings := summary["warnings"]:
        lines.append(
            f"{counted(len(warnings), 'warning')}, first at {warnings[0]['start']:.2f} s: {warnings[0]['reason']}"
        )
    if degraded := summary["degraded"]:
        count, first = counted(summary["degraded_frames"], "frame"), degraded[0]
        lines.append(f"Degraded in {count}, first at {first['start']:.2f} s: {first['reason']}")
    lines += caveats(summary)
    for horizon, error in (summary.get("steering_error") or {}).items():
        model, hold = (math.degrees(error[key]) for key in ("model", "hold"))
        lines.append(
            f"Steering error {horizon.replace('_', ' ')} ahead: driver model {model:.3f}°, last angle held {hold:.3f}° "
            f"(RMS at the road wheels, {counted(error['samples'], 'sample')})"
        )
    if timing := summary.get("safe_set_timing"):
        lines.append(f"Safe set: {counted(timing['violations'], 'violation')} in {timing['kilometres']:.1f} km")
        for name, counts in timing["algorithms"].items():
            lines.append(f"  Algorithm {name}: " + ", ".join(f"{count} {word}" for word, count in counts.items()))
    if against := summary.get("against"):
        lines.append(_comparison(against, summary["frames"]))
    return lines


def printable(text: str) -> str:
    """Text from a log must not drive the terminal, nor fail to encode."""
    return "".join(letter if letter.isprintable() or letter == "\n" else "\ufffd" for letter in text)


def _comparison(against: Mapping[str, Any], frames: int) -> str:
    if against["same"]:
        return "The decisions are the same as in the earlier run."
    parts = []
    if first := against["first_difference"]:
        parts.append(f"in {counted(against['different_frames'], 'frame')}")
        parts.append(f"first at {first['time']} s, where {first['field']} is {first['now']} and was {first['earlier']}")
    if against["earlier_frames"] != frames:
        parts.append(f"it had {counted(against['earlier_frames'], 'frame')}, not {frames}")
    if against["changed_settings"]:
        parts.append(f"these settings changed: {', '.join(against['changed_settings'])}")
    return f"The decisions DIFFER from the earlier run: {'; '.join(parts)}."
