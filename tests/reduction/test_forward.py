import numpy as np
import pytest

from tauwall.instrument.presets import KINDS, preset_rig
from tauwall.reduction.forward import expected_flow
from tauwall.simulators import SectionSpec, steady_state


@pytest.mark.parametrize("ks", [0.0, 40e-6, 900e-6])
@pytest.mark.parametrize("kind", KINDS)
def test_stress_agrees_with_the_simulators_own_laws(kind, ks):
    geometry = preset_rig(kind).section
    sizes = {name: size.value for name, size in geometry.sizes.items() if "tap" not in name}
    truths = [steady_state(SectionSpec(kind, **sizes), speed, ks) for speed in (2.0, 5.0)]
    density, viscosity = truths[0].density, truths[0].viscosity / truths[0].density
    flow = expected_flow(geometry.nominal(), np.array([2.0, 5.0]), density, viscosity, ks)
    assert flow.tau_w == pytest.approx([truth.tau_w for truth in truths], rel=0.01)
