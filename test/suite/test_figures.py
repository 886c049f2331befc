"""The commands that fit, sweep and tune the default mode's figures."""

import numpy as np
import pytest

from handrail import Assistant, load_config
from handrail.controller.combined.preferences import FREELY_PREFERRED, PREFERRED
from handrail.errors import InputError
from handrail.logs.commonroad import Drive, read_recording
from handrail.signals.arrays import STEP
from handrail.signals.futures import SIGMA_ACROSS, SIGMA_ALONG, YAW, X, Y
from handrail.suite import fit, sweep, tune
from handrail.suite.figures import figures, scaled
from handrail.suite.trial import Trial, run_trial, simulated
from handrail.threat import own, prospect, risk, traffic
from handrail.threat.assumptions import ASSUMED, FREELY_ASSUMED
from handrail.threat.contact import LOGISTIC
from handrail.threat.forecaster import Forecaster
from support.frames import first_time, run
from support.traffic import commonroad_xml, watch

STOPPED_CAR = {"duration": 4, "ego": {"speed": 14}, "driver": {"kind": "distracted"}, "actors": [{"station": 48}]}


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


def braking_onset():
    return first_time(run(**STOPPED_CAR), lambda decision: decision.brake)


def test_a_changed_figure_reaches_the_decision_and_is_put_back():
    usual = braking_onset()
    with scaled({"stopping_gap": 4.0}):
        assert braking_onset() < usual - 0.05
    assert braking_onset() == usual
    with scaled({"combined.escapes.formulas": 0.01}):
        assert abs(braking_onset() - usual) > 0.03
    assert braking_onset() == usual


def test_a_share_stays_under_one():
    with scaled({"heeding": 2.0}):
        assert risk.ASSUMED.heeding == pytest.approx(0.95)
    assert risk.ASSUMED is ASSUMED


def test_a_figure_within_a_kernel_is_compiled_again():
    def width():
        return prospect.prospect_of(scene, own.own_car(load_config(), scene, False), None, None, None).sizes[1, 0]

    scene = watch([("pedestrian", lambda time: 60)], 1, speed=7.0)[0].scene
    with scaled({"prospect.WALKING_PACE": 2.0}):
        assert width() == scene.tracks.width[0]
    assert width() == pytest.approx(scene.tracks.width[0] + 2 * ASSUMED.step_aside / 3, abs=0.02)


def test_figures_of_every_kind_are_found():
    shown = {name: figure.shown() for name, figure in figures().items()}
    assert set(ASSUMED._fields + PREFERRED._fields) < set(shown)
    assert shown["traffic.BRISK"] == f"{traffic.BRISK:g}" and shown["combined.moment.SWERVE.jerk"] == "45"
    assert shown["risk.formulas"] == "0.25" and "contact.LOGISTIC" not in shown


def test_the_search_by_groups_finds_what_a_figure_does_alone(monkeypatch):
    monkeypatch.setattr(sweep, "FACTORS", (1000.0,))
    monkeypatch.setattr(sweep, "run_all", lambda function, items, label: ((one, function(one)) for one in items))
    blind = "combined.escapes.LEAST_CHANCE"
    cases = [*simulated("hazards", 300), *simulated("harmless", 300)]
    usual, names = run_trial(Trial({}, cases)), ["combined.bends.HOLDING", blind]
    suspects = sweep.suspects(names, cases, usual)
    assert 0 < len(suspects[blind, 1000.0].cases) < len(cases)
    alone = sweep.changes({(name, 1000.0): Trial({name: 1000.0}, cases) for name in names}, usual)
    assert sweep.changes(suspects, usual) == alone and alone[blind, 1000.0]["hazards"] > 0


def test_the_descent_finds_the_least_of_a_bowl_and_stops_at_its_range():
    def losses(candidates):
        return [np.log(one["a"] / 7) ** 2 + np.log(one["b"] / 0.3) ** 2 + 1 / one["far"] for one in candidates]

    start = dict.fromkeys(("a", "b", "idle", "far"), 1.0)
    assert tune.descend(start, list(start), losses)[0] == {"a": 8, "b": 0.25, "idle": 1, "far": tune.RANGE}


def test_one_setting_selects_all_that_is_free():
    free = {"controller.tuning": "free"}
    assert load_config(overrides=free).behaviour_model == "simulated" and load_config().behaviour_model == "default"
    assert load_config(overrides=free | {"behaviour.model": "mine.npz"}).behaviour_model == "mine.npz"

    def risks(settings):
        return np.array([(one.risk, one.brake, one.warning) for one in run(**STOPPED_CAR, config=settings).decisions])

    usual, chosen = ASSUMED._asdict() | PREFERRED._asdict(), FREELY_ASSUMED._asdict() | FREELY_PREFERRED._asdict()
    assert {name for name in usual if usual[name] != chosen[name]} <= {*tune.TUNED, *fit.FITTED}
    with scaled({name: chosen[name] / usual[name] for name in usual if usual[name] != chosen[name]}):
        as_tuned = risks(tune.SETTINGS)
    assert risks(free) == pytest.approx(as_tuned) and risks(free) != pytest.approx(risks(tune.SETTINGS))


def test_what_they_lack_is_named(tmp_path):
    with pytest.raises(InputError, match="no figure hast; the nearest are: haste"):
        sweep.main(tmp_path, ["hast"])
    with pytest.raises(InputError, match="no recording"):
        sweep.main(tmp_path, ["haste"])
    for command in (fit, tune):
        with pytest.raises(InputError, match=str(tmp_path)):
            command.main(tmp_path)
