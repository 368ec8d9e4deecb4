"""The rig file: the test section, the water, the sensors and their wiring."""

from tauwall.instrument.rig.model import Rig, load_rig, parse_rig
from tauwall.instrument.rig.sensors import QUANTITIES, Scaling, Sensor

__all__ = ["QUANTITIES", "Rig", "Scaling", "Sensor", "load_rig", "parse_rig"]
