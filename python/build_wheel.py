"""Builds a wheel that holds the Python package and both programs.

This is pip's build backend, and scripts/release runs it with programs already built:

    build_wheel.py OS/ARCH PROGRAMS OUT

It needs only the standard library and Go. A general backend would have to be fetched,
which a cluster's login node often cannot do, and would tag the wheel for the machine
that builds it.
"""

from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import stat
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INSTALLED_NAMES = {"coordinator": "eigentrace", "worker": "eigentrace-worker"}

# The Linux programs are static, so any C library will do. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}

METADATA = """\
Metadata-Version: 2.1
Name: eigentrace
Version: {version}
Summary: Nonnegative eigenpairs of nonnegative tensors, hypergraphs and higher-order Markov chains
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Classifier: Typing :: Typed
Description-Content-Type: text/markdown

"""


def release() -> str:
    source = (ROOT / "internal/platform/version/version.go").read_text(encoding="utf-8")
    return str(re.findall(r'^const Release = "(.*)"$', source, re.MULTILINE)[0])


def write_wheel(target: str, programs: Path, out: Path) -> str:
    """Returns the wheel's file name. The same inputs give the same bytes."""
    stem, suffix = f"eigentrace-{release()}", ".exe" if target.startswith("windows/") else ""
    package = sorted(path for path in (ROOT / "python/eigentrace").iterdir() if path.suffix in (".py", ".typed"))
    contents = {f"eigentrace/{path.name}": path.read_bytes() for path in package}
    for built, installed in INSTALLED_NAMES.items():
        contents[f"{stem}.data/scripts/{installed}{suffix}"] = (programs / (built + suffix)).read_bytes()
    tags = "".join(f"Tag: py3-none-{tag}\n" for tag in PLATFORM_TAGS[target].split("."))
    contents[f"{stem}.dist-info/METADATA"] = METADATA.format(version=release()).encode() + (ROOT / "docs/python.md").read_bytes()
    contents[f"{stem}.dist-info/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: eigentrace\nRoot-Is-Purelib: false\n{tags}".encode()
    record = f"{stem}.dist-info/RECORD"
    contents[record] = ("".join(_record_line(name, data) for name, data in contents.items()) + f"{record},,\n").encode()

    wheel = f"{stem}-py3-none-{PLATFORM_TAGS[target]}.whl"
    with zipfile.ZipFile(out / wheel, "w") as archive:
        for name, data in contents.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = (stat.S_IFREG | (0o755 if "/scripts/" in name else 0o644)) << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return wheel


def _record_line(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def build_wheel(wheel_directory: str, config_settings: Mapping[str, str] | None = None, metadata_directory: str | None = None) -> str:
    """The hook that pip calls. It builds the programs for this machine."""
    if shutil.which("go") is None:
        sys.exit("Building eigentrace from source needs Go 1.26 or later on the PATH. Without Go, install a wheel.")
    system, processor = subprocess.check_output(["go", "env", "GOHOSTOS", "GOHOSTARCH"], text=True).split()
    if f"{system}/{processor}" not in PLATFORM_TAGS:
        sys.exit(f"There is no wheel for {system}/{processor}: see 'Without a wheel' in docs/python.md.")
    environment = {**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor}
    with tempfile.TemporaryDirectory() as programs:
        subprocess.run(["go", "build", "-trimpath", "-ldflags=-s -w", "-o", programs + os.sep, "./cmd/..."], cwd=ROOT, env=environment, check=True)
        return write_wheel(f"{system}/{processor}", Path(programs), Path(wheel_directory))


if __name__ == "__main__":
    print(write_wheel(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])))
