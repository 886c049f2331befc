"""The batched decoders against hmmlearn's."""

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM, GaussianHMM

from handrail.behaviour.hmm import GaussianHmms
from handrail.behaviour.model import load_model
from handrail.behaviour.thesis import quantised


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kept", [3, 2])
def test_the_forward_filter_is_hmmlearns_and_a_missing_value_drops_out(seed, kept):
    random = np.random.default_rng(seed)
    start, transition = random.dirichlet(np.ones(4)), random.dirichlet(np.ones(4), 4)
    mean, variance, series = random.normal(size=(4, 3)), random.uniform(0.5, 2, (4, 3)), random.normal(size=(30, 3))
    reference = GaussianHMM(4, "diag")
    reference.startprob_, reference.transmat_ = start @ transition, transition
    reference.means_, reference.covars_ = mean[:, :kept], variance[:, :kept]
    series[:, kept:] = np.nan
    ours, belief = GaussianHmms(start[None], transition[None], mean[None], variance[None], 1.0), start[None, None]
    for observation in series:
        belief = ours.forward(belief, observation[None, None])
    np.testing.assert_allclose(belief[0, 0], reference.predict_proba(series[:, :kept])[-1], atol=1e-9)


@pytest.mark.parametrize("part", ["thesis_trust", "thesis_intention"])
def test_the_thesis_trust_ratios_count_hmmlearns_viterbi_path(part):
    model = getattr(load_model("default"), part)
    classes = len(model.prior)
    windows = np.random.default_rng(0).normal(0, [0.1, 0.1, 0.12, 0.5, 1, 1], (8, 20, 6)).cumsum(axis=1)
    windows[..., 3] += 26
    ratios = model.trust_ratios(windows)
    for feature, emission in enumerate(model.emission):
        reference = CategoricalHMM(classes)
        reference.startprob_, reference.transmat_ = np.full(classes, 1 / classes), model.transition
        reference.emissionprob_ = emission.T
        for window, ours in zip(windows, ratios, strict=True):
            path = reference.predict(quantised(window, model.edges)[:, [feature]])
            np.testing.assert_allclose(ours[feature], np.bincount(path, minlength=classes) / 20)
