"""The results of a suite, written as they come, so that a run that was cut off can be resumed."""

import json
from pathlib import Path
from typing import Any

from handrail.errors import InputError
from handrail.files.atomic import claim_folder, write_atomically
from handrail.suite.scoring import Result

RESULTS = "results.jsonl"
VERSION = 1

Key = tuple[str, str]  # a case's id and a pilot


class ResultStore:
    """The first line says what was run; each other line is one result, with a digest of its case."""

    def __init__(self, folder: Path, about: dict[str, Any], digests: dict[str, str]) -> None:
        self._path, self._digests = folder / RESULTS, digests
        self.results: dict[Key, Result] = {}
        about = json.loads(json.dumps({"version": VERSION} | about))
        if self._path.is_file():
            self._resume(about)
        else:
            claim_folder(folder)
            write_atomically(self._path, json.dumps(about) + "\n")

    def add(self, key: Key, result: Result) -> None:
        self.results[key] = result
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps({"case": key[0], "pilot": key[1], "digest": self._digests[key[0]]} | result) + "\n")

    def _resume(self, about: dict[str, Any]) -> None:
        text = self._path.read_text(encoding="utf-8", errors="replace")
        first, *lines = [_parsed(line) for line in text.split("\n")]
        if differing := [key for key in about if first.get(key) != about[key]]:
            raise InputError(
                f"{self._path.parent} holds a suite with another {differing[0]}; repeat its options to resume it, "
                "or choose a new folder"
            )
        for line in lines:
            key = line.pop("case", ""), line.pop("pilot", "")
            if line.pop("digest", "") == self._digests.get(key[0]):  # a case that was edited since is run again
                self.results[key] = line
        if not text.endswith("\n"):  # the last line was cut off
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n")


def _parsed(line: str) -> dict[str, Any]:
    try:
        value = json.loads(line)
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}
