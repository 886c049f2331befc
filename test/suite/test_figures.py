"""The commands that fit and sweep the default mode's figures."""

import numpy as np
import pytest

from handrail import Assistant
from handrail.controller.combined.preferences import PREFERRED
from handrail.errors import InputError
from handrail.logs.commonroad import Drive, read_recording
from handrail.signals.arrays import STEP
from handrail.signals.futures import SIGMA_ACROSS, SIGMA_ALONG, YAW, X, Y
from handrail.suite import fit, sweep
from handrail.threat import risk
from handrail.threat.assumptions import ASSUMED
from handrail.threat.contact import LOGISTIC
from handrail.threat.forecaster import Forecaster
from support.frames import first_time, run
from support.traffic import commonroad_xml


def test_the_fit_finds_the_spread_that_the_places_were_drawn_with(tmp_path):
    (tmp_path / "two.xml").write_text(commonroad_xml(steps=60), encoding="utf-8")
    sample = next(fit.watch(Drive(read_recording(tmp_path / "two.xml"), 1)))
    forecaster = Forecaster(Assistant().config, ASSUMED._replace(spread=1.7))
    futures = forecaster.traffic(sample.scene, sample.behaviour, sample.own, sample.line, STEP)
    states, draw = futures.states[futures.weight.argmax()][:, [10, 20, 30]], np.random.default_rng(0)

    def drawn():
        along, across = draw.logistic(0, [states[SIGMA_ALONG], np.hypot(states[SIGMA_ACROSS], futures.doubt[0])])
        places = states[X] + 1j * states[Y] + (along + 1j * across) / LOGISTIC * np.exp(1j * states[YAW])
        return sample._replace(places=places[None])

    assert fit.fit([drawn() for _ in range(200)], names=["spread"]).spread == pytest.approx(1.7, rel=0.08)


def test_a_swept_figure_reaches_the_decision_and_is_put_back():
    def onset():
        result = run(duration=4, ego={"speed": 14}, driver={"kind": "distracted"}, actors=[{"station": 48}])
        return first_time(result, lambda decision: decision.brake)

    usual = onset()
    with sweep.scaled("stopping_gap", 4.0):
        assert onset() < usual - 0.05
    with sweep.scaled("heeding", 2.0):
        assert risk.ASSUMED.heeding == pytest.approx(0.95)
    assert onset() == usual and risk.ASSUMED is ASSUMED and sweep.FIGURES["haste"] is PREFERRED


def test_what_they_lack_is_named(tmp_path):
    with pytest.raises(InputError, match="no figure hast;"):
        sweep.main(tmp_path, ["hast"])
    with pytest.raises(InputError, match="no recording"):
        sweep.main(tmp_path, ["haste"])
    with pytest.raises(InputError, match=str(tmp_path)):
        fit.main(tmp_path)
