from math import log, log10

import pytest
from fluids.friction import Prandtl_von_Karman_Nikuradse

from tauwall.simulators import SectionSpec, SimulationError, steady_state
from tauwall.simulators.laws import friction, water

CHANNEL = SectionSpec("channel", height=0.0225, width=0.18)
HULL = SectionSpec("hull", height=0.0095, width=0.0762)
PIPE = SectionSpec("pipe", diameter=0.1)
PLATE = SectionSpec("plate", length=1.52, area=2.0)
ELEMENT = SectionSpec("element", length=0.2, area=0.0206, fetch=1.0)


@pytest.mark.parametrize(
    ("salinity", "density", "kinematic"),
    [(0, 999.1026, 1.1386e-6), (0.03516504, 1026.021, 1.1892e-6)],
)
def test_water_at_15_degrees_meets_the_ittc_table(salinity, density, kinematic):
    found, viscosity = water(15.0, salinity)
    assert found == pytest.approx(density, rel=5e-4)
    assert viscosity / found == pytest.approx(kinematic, rel=1e-3)


@pytest.mark.parametrize(
    ("re", "cf"), [(20_000, 5.908e-3), (86_957, 4.210e-3), (250_000, 3.442e-3)]
)
def test_smooth_channel_meets_lee_and_moser(re, cf):
    assert friction(CHANNEL, re, 0).cf == pytest.approx(cf, rel=0.008)
    assert friction(HULL, re, 0).cf == pytest.approx(friction(CHANNEL, re, 0).cf, rel=1e-9)


def test_pipe_meets_prandtl_and_nikuradse():
    assert 4 * friction(PIPE, 1e5, 0).cf == pytest.approx(Prandtl_von_Karman_Nikuradse(1e5), 1e-3)
    assert 4 * friction(PIPE, 1e6, 0.05 / 60).cf == pytest.approx(
        (2 * log10(60) + 1.74) ** -2, 0.01
    )


def test_rough_channel_is_shifted_at_equal_friction_reynolds_number():
    truth = steady_state(CHANNEL, 8.0, 400e-6)
    u_tau = (truth.tau_w / truth.density) ** 0.5
    per_metre = u_tau * truth.density / truth.viscosity
    shift = 2.54 * log(0.0225 / 2 * per_metre) + 2.41 - 8.0 / u_tau
    assert shift == pytest.approx(log(400e-6 * per_metre) / 0.41 - 3.5)
    assert truth.gradient == pytest.approx(2 * truth.tau_w / 0.0225)


def test_the_shear_forms_differ_by_an_eighth():
    hydraulic = SectionSpec("channel", 0.0225, 0.18, shear="hydraulic_diameter")
    assert steady_state(hydraulic, 5).gradient / steady_state(CHANNEL, 5).gradient == pytest.approx(
        1.125
    )


def test_hull_with_one_rough_wall():
    re = 3.05 * 0.0095 / 1e-6
    smooth, rough = friction(HULL, re, 0), friction(HULL, re, 242e-6)
    assert rough.cf / smooth.cf == pytest.approx(1.4, abs=0.002)
    assert rough.cf_hull / smooth.cf == pytest.approx(1.703, abs=0.003)
    assert rough.delta_u_plus == pytest.approx(5.86, abs=0.02)


def test_plate_meets_schoenherr_and_schlichting():
    cf = friction(PLATE, 5e6, 0).cf
    assert 0.242 / cf**0.5 == pytest.approx(log10(5e6 * cf))
    schlichting = (1.89 + 1.62 * log10(1000)) ** -2.5
    assert friction(PLATE, 5e6, 1.52e-3).cf == pytest.approx(schlichting, rel=0.15)


def test_a_plate_has_the_same_residuary_drag_smooth_or_rough():
    smooth, rough = (steady_state(PLATE, 3.0, ks) for ks in (0, 1e-3))
    extra = [truth.force - truth.tau_w * 2.0 for truth in (smooth, rough)]
    assert extra[0] == pytest.approx(extra[1])
    assert 0.02 < extra[0] / smooth.force < 0.1


def test_smooth_element_feels_the_local_friction_at_its_fetch():
    truth = steady_state(ELEMENT, 6.0)
    assert truth.re == pytest.approx(6.0 * truth.density / truth.viscosity)
    assert truth.force == pytest.approx(0.0592 * truth.re**-0.2 * truth.pitot * 0.0206)


@pytest.mark.parametrize("section", [CHANNEL, HULL, PIPE, PLATE, ELEMENT], ids=lambda s: s.kind)
def test_stress_rises_with_speed_from_rest_and_with_roughness(section):
    stresses = [steady_state(section, u, 3e-4).tau_w for u in (0, 1e-4, 0.01, 0.1, 0.3, 1, 5, 15)]
    assert stresses[0] == 0
    assert stresses == sorted(set(stresses))
    assert steady_state(section, 15).tau_w < stresses[-1]


def test_factors_on_the_water():
    plain, scaled = (
        steady_state(PIPE, 2),
        steady_state(PIPE, 2, density_factor=2, viscosity_factor=2),
    )
    assert (scaled.re, scaled.gradient) == pytest.approx((plain.re, 2 * plain.gradient))


@pytest.mark.parametrize(
    ("section", "ks", "words"),
    [
        (SectionSpec("flume"), 0, "flume"),
        (SectionSpec("pipe"), 0, "needs its diameter"),
        (CHANNEL, -1e-6, "give zero"),
        (CHANNEL, 1.0, "too large"),
    ],
)
def test_what_cannot_be_simulated(section, ks, words):
    with pytest.raises(SimulationError, match=words):
        steady_state(section, 5, ks)
