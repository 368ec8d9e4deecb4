"""The papers' values, typed here apart from those that `tauwall validate` holds."""

import numpy as np
import pytest

from tauwall.reduction.friction import schoenherr
from tauwall.reduction.ks_estimates import CHAN_CONSTANTS, chan_ks
from tauwall.reduction.roughness import named_model
from tauwall.reduction.ship import formulas, momentum
from tauwall.reduction.ship.granville import rough_cf

KNOT = 1852 / 3600


@pytest.mark.parametrize("knots", [15, 20])
def test_hunsucker_table_4_8(knots):
    ks = np.array([30, 100, 200, 300, 1000]) * 1e-6
    cf = rough_cf(283.0, knots * KNOT, 1.19e-6, ks, named_model("fully-rough"))
    assert cf * 1e3 == pytest.approx([1.45, 1.70, 1.87, 1.98, 2.39], abs=0.01)


def test_hakim_table_2():
    table = {
        "": 0.1000, "a": 0.0120, "b": 0.7283, "c": 4.1033, "d": 0.8985, "ab": 0.3698,
        "ac": 1.6663, "ad": 0.4003, "bc": 4.7316, "bd": 1.5268, "cd": 8.5477, "abc": 2.0242,
        "abd": 0.7581, "acd": 2.9609, "bcd": 9.1760, "abcd": 3.3187,
    }  # fmt: skip
    levels = {"a": (20, 400), "b": (2, 20), "c": (100e-6, 10e-3), "d": (0.2, 1)}
    for high, published in table.items():
        case = [pair[factor in high] for factor, pair in levels.items()]
        assert formulas.hakim_granville(*case) * 1e3 == pytest.approx(published, abs=0.001)


def test_hakim_equation_14():
    assert formulas.hakim(50, 11, 0.01, 0.6) == pytest.approx(5.189e-3, abs=5e-7)


def test_townsin():
    added = formulas.townsin(0.607e-3, 124.4, 1.07e9)
    assert added == pytest.approx(4.411e-4, abs=5e-8)
    assert round(100 * float(added) / 1.484e-3) == 30


def test_momentum_integral():
    ship, line = (124.4, 7.7, 8.95e-7), named_model("fully-rough", CHAN_CONSTANTS)
    smooth = momentum.mean_cf(*ship)
    rough = momentum.mean_cf(*ship, np.array([0.325e-3, chan_ks(0.094e-3, 0.134)]), line)
    assert smooth == pytest.approx(1.538e-3, abs=1e-6)
    assert 100 * (rough / smooth - 1) == pytest.approx([43.4, 47.3], abs=0.3)


@pytest.mark.parametrize(
    ("k_g", "container", "lng"), [(89, 49.66, 42.43), (390, 93.27, 79.48), (1506, 153.67, 133.77)]
)
def test_uzun_table_5(k_g, container, lng):
    length, speed = np.array([230.0, 270.0]), np.array([24, 12]) * KNOT
    rough = rough_cf(length, speed, 1.19e-6, k_g * 1e-6, named_model("colebrook"))
    percent = 100 * (rough / schoenherr(length * speed / 1.19e-6) - 1)
    assert percent == pytest.approx([container, lng], rel=0.1)


def test_uzun_table_6():
    power = np.array([31.92, 38.62, 46.15, 55.33, 59.78, 66.22, 85.51, 86.33, 95.74, 98.74])
    loss = [8.82, 10.31, 11.88, 13.65, 14.46, 15.58, 18.62, 18.73, 20.06, 20.46]
    assert 100 * formulas.speed_loss(power / 100) == pytest.approx(loss, abs=0.01)
