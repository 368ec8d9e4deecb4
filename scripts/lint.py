"""Run ruff on all code, then mypy and import-linter on the source.

The last two find a module by its folder, so they are shown the layers as they are installed:
inside `tauwall`. Arguments, such as `reduction/water.py`, narrow ruff and mypy to those paths.
"""

import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
CONFIG = ROOT / "pyproject.toml"


def run(tool: str, *arguments: str, cwd: Path) -> bool:
    program = Path(sysconfig.get_path("scripts")) / tool
    return subprocess.run([str(program), *arguments], cwd=cwd, check=False).returncode == 0


def main(paths: list[str]) -> int:
    folders = tomllib.loads(CONFIG.read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
    passed = [
        run("ruff", "check", *paths, cwd=ROOT),
        run("ruff", "format", "--check", *paths, cwd=ROOT),
    ]
    sources = [
        path if Path(path).parts[0] == "tauwall" else f"tauwall/{path}"
        for path in paths or ["tauwall"]
        if Path(path).parts[0] in folders.values()
    ]
    with TemporaryDirectory() as name:
        stage = Path(name)
        for package, folder in folders.items():
            shutil.copytree(ROOT / folder, stage / package.replace(".", "/"))
        if sources:
            options = [f"--config-file={CONFIG}", f"--cache-dir={ROOT / '.mypy_cache'}"]
            passed.append(run("mypy", *options, *sources, cwd=stage))
        if not paths:
            passed.append(run("lint-imports", str(CONFIG), "--no-cache", "--no-logo", cwd=stage))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
