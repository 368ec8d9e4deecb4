import gsw
import numpy as np
import pytest

from tauwall.reduction import water


def test_agrees_with_the_ittc_tables(shared):
    table = np.genfromtxt(shared / "data/ittc_water_properties.csv", delimiter=",", names=True)
    for kind, salinity in (("fresh", 0.0), ("sea", 0.03516504)):
        density = water.density(table["T_C"], salinity)
        viscosity = water.kinematic_viscosity(table["T_C"], salinity)
        assert density == pytest.approx(table[f"rho_{kind}_kg_m3"], rel=5e-4)
        assert viscosity == pytest.approx(table[f"nu_{kind}_m2_s"], rel=1e-3)


@pytest.mark.parametrize("salinity", [0.0, 10.0, 35.0, 40.0])
def test_density_is_within_its_stated_limit_of_teos_10(salinity):
    temperature = np.linspace(0, 38, 20)
    expected = gsw.rho_t_exact(salinity, temperature, 0)
    assert water.density(temperature, salinity / 1e3) == pytest.approx(expected, rel=1e-3)
