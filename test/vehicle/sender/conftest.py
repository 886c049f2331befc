"""These tests cover all that lies between a decision and the bus. `make mutants` holds them to that code."""

from types import SimpleNamespace

import can
import pytest
import yaml

from handrail import load_config
from support.can_car import dbc
from support.can_sender import COUNT, MESSAGES


@pytest.fixture
def configure(tmp_path):
    """A configuration for these DBCs. A signal is `Message.Signal`, or that and a mapping of its other keys."""

    def configure(signals, buses=(MESSAGES,), protection=None, edit=("", ""), **settings):
        entries = {}
        for name, given in signals.items():
            place, more = (given, {}) if isinstance(given, str) else given
            entries[name] = dict(zip(("message", "signal"), place.split("."), strict=True)) | more
        if protection is None:
            protection = {key[1]: {"counter": "Count"} for bus in buses for key in bus if key[0] < 0x110}
            buses = [{key: [*lines, COUNT] for key, lines in bus.items()} for bus in buses]
        names = [f"{number}.dbc" for number in range(len(buses))]
        for name, bus in zip(names, buses, strict=True):
            (tmp_path / name).write_text(dbc(bus).replace(*edit))
        document = {"version": 1, "dbc": names, "signals": entries, "messages": protection}
        (tmp_path / "mapping.yaml").write_text(yaml.safe_dump(document))
        section = {"interface": "virtual", "channels": ["a", "b"], "mapping": str(tmp_path / "mapping.yaml")}
        return load_config(overrides={"can": section} | settings)

    return configure


@pytest.fixture
def wires(monkeypatch):
    """Stands in for the buses `a` and `b`. `broken` names the operations that raise."""
    wires = {name: SimpleNamespace(sent=[], coming=[], broken={}, opened=[], closed=0) for name in "ab"}

    class Bus:
        def __init__(self, channel, interface, **options):
            self.wire = wires[channel]
            self.wire.opened.append((interface, options))
            self._try("open")

        def send(self, frame, timeout):
            assert timeout == 0
            self._try("send")
            self._try(frame.arbitration_id)
            self.wire.sent.append(frame)

        def recv(self, timeout):
            assert timeout == 0
            self._try("recv")
            return self.wire.coming.pop() if self.wire.coming else None

        def shutdown(self):
            self.wire.closed += 1
            self._try("shutdown")

        def _try(self, operation):
            if operation in self.wire.broken:
                raise self.wire.broken[operation]

    monkeypatch.setattr(can, "Bus", Bus)
    return SimpleNamespace(**wires)
