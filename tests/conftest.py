import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

os.environ["INTERLOCKING_PROGRESS"] = "0"  # on a busy machine any command is slow

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


def pytest_collection_finish():
    """Otherwise every full collection would walk all the libraries and tests again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)


@pytest.fixture(scope="session")
def shared():
    """The folder of outside examples and layouts beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


def _absent(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def program_path():
    """Finds an outside program. Its absence skips the test, but fails it in CI."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            _absent(f"{name} is not installed")
        return path

    return find


@pytest.fixture(scope="session")
def node_opcua(program_path):
    """Gives the command that runs a script of tests/node."""
    node, folder = program_path("node"), ROOT / "tests" / "node"
    if not (folder / "node_modules" / "node-opcua").is_dir():
        _absent("node-opcua is not installed; run `npm install --prefix tests/node`")
    return lambda script: [node, str(folder / script)]


@pytest.fixture(scope="session")
def axe_core():
    """The text of the script that judges whether a page is accessible."""
    script = ROOT / "tests" / "node" / "node_modules" / "axe-core" / "axe.min.js"
    if not script.is_file():
        _absent("axe-core is not installed; run `npm install --prefix tests/node`")
    return script.read_text()


@pytest.fixture(scope="session")
def cli():
    """Runs the command as a user would, and checks that it gives no traceback."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "interlocking", *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
        assert "Traceback" not in result.stderr, result.stderr
        return result

    return run
