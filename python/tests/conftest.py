import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session", autouse=True)
def program(tmp_path_factory):
    """Builds the coordinator of this source tree, unless one is named."""
    if "EIGENTRACE_PROGRAM" not in os.environ:
        folder = tmp_path_factory.mktemp("bin")
        subprocess.run(["go", "build", "-o", f"{folder}{os.sep}", "./cmd/coordinator"], cwd=ROOT, check=True)
        os.environ["EIGENTRACE_PROGRAM"] = str(next(folder.iterdir()))
    return os.environ["EIGENTRACE_PROGRAM"]


@pytest.fixture
def examples():
    return ROOT / "examples"
