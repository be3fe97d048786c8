"""The tests need the package installed, with its command."""

import importlib
import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def need_pm4py():
    """Without pm4py its tests are skipped, but not in CI."""
    (importlib.import_module if os.environ.get("CI") else pytest.importorskip)("pm4py")


class Command:
    """The `pvas` that was installed with the package."""

    path = shutil.which("pvas", path=sysconfig.get_path("scripts"))

    def __call__(self, *arguments, **options):
        line = [self.path, *arguments]
        return subprocess.run(
            line, check=False, capture_output=True, encoding="utf-8", **options
        )

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)


@pytest.fixture
def command():
    assert Command.path, "the command is not installed"
    return Command()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a copy of `examples`. With one job, the proofs never vary."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PVAS_JOBS", "1")
    return tmp_path


@pytest.fixture
def hard(command):
    """A model whose greatest value no search will ever reach."""
    command("generate", "ackermann", "5", "5", "-o", "hard.pvas").check_returncode()
    return "hard.pvas"
