"""The examples in docstrings run."""

import doctest
import importlib

import pytest

from tests.qt_libraries import why_qt_cannot_load
from tests.test_package import LAYERS, ROOT

MODULES = [
    ".".join(("tauwall", *path.relative_to(ROOT).with_suffix("").parts[layer == "tauwall" :]))
    for layer in LAYERS
    for path in sorted((ROOT / layer).rglob("*.py"))
    if ">>>" in path.read_text("utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name):
    if name.startswith("tauwall.gui") and why_qt_cannot_load():
        pytest.skip(why_qt_cannot_load())
    failed, attempted = doctest.testmod(importlib.import_module(name.removesuffix(".__init__")))
    assert (failed, attempted > 0) == (0, True)
