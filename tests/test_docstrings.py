"""The examples in docstrings run."""

import doctest
import importlib

import pytest

from tests.test_package import LAYERS, ROOT

MODULES = [
    ".".join(("tauwall", *path.relative_to(ROOT).with_suffix("").parts[layer == "tauwall" :]))
    for layer in LAYERS
    for path in sorted((ROOT / layer).rglob("*.py"))
    if ">>>" in path.read_text("utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name):
    failed, attempted = doctest.testmod(importlib.import_module(name.removesuffix(".__init__")))
    assert (failed, attempted > 0) == (0, True)
