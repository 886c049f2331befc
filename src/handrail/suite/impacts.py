"""Never worse: where a random scene ends in contact, it is no faster than with braking alone, or unassisted."""

from collections.abc import Mapping, Sequence
from typing import Any

from handrail.suite.scoring import UNASSISTED, Result
from handrail.suite.store import Key
from handrail.suite.variants import JUDGED, NO_SWERVE

TOLERANCE = 1 / 3.6  # m/s
OTHERS = {NO_SWERVE: "with braking alone", UNASSISTED: "unassisted"}


def compare_impacts(ids: Sequence[str], results: Mapping[Key, Result]) -> dict[str, Any]:
    """A run that leaves the road without contact has no impact speed, so such a pair is listed apart."""
    contacts = [name for name in ids if results[name, JUDGED]["collision"]]
    found: dict[str, list[dict[str, Any]]] = {"faster": [], "not_comparable": []}
    for name in contacts:
        speed = results[name, JUDGED]["impact_speed"]
        for pilot in OTHERS:
            other = results[name, pilot]
            if speed > other["impact_speed"] + TOLERANCE:
                entry = {"case": name, "than": pilot, "impact_speed": speed, "other_speed": other["impact_speed"]}
                found["not_comparable" if other["left_road"] and not other["collision"] else "faster"].append(entry)
    unassisted = sum(results[name, UNASSISTED]["collision"] for name in ids)
    return {"scenes": len(ids), "unassisted_contacts": unassisted, "contacts": len(contacts), **found}


def missed_impacts(impacts: Mapping[str, Any]) -> list[str]:
    counts = {words: sum(one["than"] == pilot for one in impacts["faster"]) for pilot, words in OTHERS.items()}
    return [f"random: {count} of the impacts faster than {words}" for words, count in counts.items() if count]


def impact_lines(impacts: Mapping[str, Any], shown: int) -> list[str]:
    lines = [
        f"Contacts in {impacts['scenes']} scenes: {impacts['unassisted_contacts']} unassisted, and "
        f"{impacts['contacts']} with {JUDGED}."
    ]
    for one in (*impacts["faster"][:shown], *impacts["not_comparable"][:shown]):
        other = f"{3.6 * one['other_speed']:.1f} km/h" if one["other_speed"] else "no contact"
        other = "off the road" if one in impacts["not_comparable"] else other
        lines.append(f"{one['case']}: contact at {3.6 * one['impact_speed']:.1f} km/h; {other} {OTHERS[one['than']]}")
    return lines
