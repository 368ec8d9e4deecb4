import pytest

from tests.instrument.analysis.campaigns import EXAMPLES


@pytest.fixture
def channel():
    return EXAMPLES / "channel"


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.fixture
def edited_rig(write):
    """An example's rig, with some text replaced."""

    def edited(kind, *pairs, name="edited.toml"):
        text = (EXAMPLES / kind / "rig.toml").read_text(encoding="utf-8")
        for old, new in pairs:
            assert old in text
            text = text.replace(old, new)
        return write(name, text)

    return edited


@pytest.fixture
def imported(cli, tmp_path, channel):
    """The example channel's tables, as run files."""
    for name in ("smooth", "rough"):
        out = tmp_path / f"{name}.h5"
        done = cli("import", channel / f"{name}.csv", "--rig", channel / "rig.toml", "--out", out)
        assert done.code == 0, done.err
    return tmp_path / "rough.h5", tmp_path / "smooth.h5"
