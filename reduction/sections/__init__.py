"""The kinds of test section. A new kind is one module here, and one entry in this table."""

from tauwall.reduction.sections.base import Section
from tauwall.reduction.sections.channel import Channel
from tauwall.reduction.sections.element import Element
from tauwall.reduction.sections.hull import Hull
from tauwall.reduction.sections.pipe import Pipe
from tauwall.reduction.sections.plate import Plate

_KINDS: tuple[type[Section], ...] = (Channel, Hull, Element, Plate, Pipe)
SECTIONS = {section.kind: section for section in _KINDS}
