import math

import fluids
import numpy as np
import pytest

from tauwall.reduction import friction
from tauwall.reduction.roots import find_root
from tauwall.reduction.roughness import MODEL_NAMES, named_model


def test_channel_law_is_near_lee_and_mosers_simulations():
    found = friction.channel(np.array([20_000, 40_000, 86_957, 250_000]))
    assert found == pytest.approx([5.908e-3, 5.005e-3, 4.210e-3, 3.442e-3], rel=8e-3)


@pytest.mark.parametrize("re", [4e3, 1e5, 1e7])
def test_pipe_law_agrees_with_fluids(re):
    # fluids writes the constant as 2 log₁₀(2.51) = 0.7993, where Prandtl has 0.8.
    expected = fluids.friction.Prandtl_von_Karman_Nikuradse(re)
    assert 4 * friction.pipe(re) == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("cf", [1.2e-3, 3e-3, 6e-3])
def test_schoenherr_solves_its_equation(cf):
    re = 10 ** (0.242 / math.sqrt(cf)) / cf
    assert friction.schoenherr(re) == pytest.approx(cf, rel=1e-12)


def test_nikuradse_blend_by_hand():
    halfway = math.sqrt(2.25 * 90)
    expected = (math.log(halfway) / 0.41 - 3.5) * math.sin(math.pi / 4)
    found = named_model("nikuradse").delta_u_plus(np.array([2.0, halfway, 200.0]))
    assert found == pytest.approx([0, expected, math.log(200) / 0.41 - 3.5])


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_each_model_inverts(name):
    model, shifts = named_model(name), np.array([0.01, 1.0, 5.0, 15.0])
    assert model.delta_u_plus(model.k_plus(shifts)) == pytest.approx(shifts, abs=1e-9)


def test_a_root_that_is_not_bracketed_is_nan():
    roots = find_root(lambda x: np.exp(x) - np.array([2.0, 1e9]), 0.0, 5.0)
    assert roots[0] == pytest.approx(math.log(2))
    assert np.isnan(roots[1])
