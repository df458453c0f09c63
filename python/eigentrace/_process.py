"""Running the program: finding it, relaying what it says, and stopping it."""

from __future__ import annotations

import functools
import importlib.metadata
import json
import logging
import os
import re
import shutil
import subprocess
import sys
import time
import warnings
from pathlib import Path

from ._errors import ConvergenceError, InputError, Notice, RunError
from ._options import Options, in_python

_PROGRAM_VARIABLE = "EIGENTRACE_PROGRAM"
_EXIT_USAGE, _EXIT_PARTIAL = 2, 3
# From a warning's site, past run_program, _solve and z, h or pagerank.
_CALLER = 4
# Time for the program to sync its run folder and leave its server.
_SECONDS_TO_STOP = 5

_log = logging.getLogger("eigentrace")


@functools.lru_cache(maxsize=None)
def _installed_program() -> str | None:
    """The wheel's own program, which is not on the PATH unless its environment is active."""
    name = "eigentrace.exe" if os.name == "nt" else "eigentrace"
    site = Path(__file__).parent.parent
    places = [site / "bin" / name]  # after pip install --target
    for wheel in importlib.metadata.distributions(name="eigentrace", path=[str(site)]):
        places += [Path(str(file.locate())) for file in wheel.files or [] if file.name == name]
    return next((str(place) for place in places if place.is_file()), None)


def find_program() -> str:
    program = os.environ.get(_PROGRAM_VARIABLE) or _installed_program() or shutil.which("eigentrace") or shutil.which("coordinator")
    if program is None:
        raise RunError(f"the eigentrace program is missing: install the package with pip, or set {_PROGRAM_VARIABLE} to a built coordinator")
    return program


class _Progress:
    """Shows progress on standard error: in place on a terminal or in a notebook, and else now and then."""

    _FIRST_LINE, _LONGEST_GAP = 3, 60

    def __init__(self, options: Options) -> None:
        self._wanted = options.get("progress", True)
        self._in_place = "ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()
        self._width, self._gap = 0, self._FIRST_LINE
        self._due = time.monotonic() + self._gap

    def show(self, text: str) -> None:
        if callable(self._wanted):
            self._wanted(text)
        elif self._wanted and self._in_place:
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = max(self._width, len(text))
        elif self._wanted and time.monotonic() >= self._due:
            print("eigentrace:", text, file=sys.stderr, flush=True)
            self._gap = min(2 * self._gap, self._LONGEST_GAP)
            self._due = time.monotonic() + self._gap

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0


def run_program(arguments: list[str], options: Options, folder: Path) -> None:
    """Runs to a result, whole or partial. However it ends, the program is gone by then."""
    progress, error, unparsed = _Progress(options), None, []
    child = _start(arguments, options, folder)
    try:
        for line in child.stderr or []:
            if not line.startswith('{"event"'):
                unparsed.append(line)
                _log.log(logging.WARNING if " level=WARN " in line else logging.INFO, "%s", line.rstrip())
                continue
            event = json.loads(line)
            text = in_python(event["text"], folder)
            if event["event"] == "progress":
                progress.show(text)
            elif event["event"] == "notice":
                progress.clear()
                warnings.warn(text, Notice, _CALLER)
            else:
                error = {"input": InputError, "convergence": ConvergenceError}.get(event["kind"], RunError)(text)
        child.wait()
    finally:
        _stop(child)
        progress.clear()
    if child.returncode == _EXIT_PARTIAL:
        warnings.warn("the run stopped early, so the result is partial: see Result.stopped", Notice, _CALLER)
    elif child.returncode != 0:
        raise error or _explain_exit(child.returncode, "".join(unparsed[-5:]), folder)


def _start(arguments: list[str], options: Options, folder: Path) -> subprocess.Popen[str]:
    # Whatever the program writes for itself goes with the folder.
    environment = {**os.environ, "TMPDIR": str(folder), "TMP": str(folder)}
    if options.get("token"):
        environment["NATS_TOKEN"] = options["token"]
    program = find_program()
    try:
        return subprocess.Popen(
            [program, *arguments], env=environment, encoding="utf-8", errors="replace",
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
        )
    except OSError as error:
        raise RunError(f"cannot run {program}: {error.strerror}") from error


def _stop(child: subprocess.Popen[str]) -> None:
    try:
        if child.poll() is None:
            child.terminate()
            child.communicate(timeout=_SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()
        if child.stderr:
            child.stderr.close()


def _explain_exit(status: int, said: str, folder: Path) -> Exception:
    """For what comes before the program writes events: a flag that it cannot parse."""
    if status != _EXIT_USAGE or not said.startswith("error: "):
        cause = f"was killed by signal {-status}, perhaps for lack of memory" if status < 0 else f"ended with status {status}"
        return RunError(f"the eigentrace program {cause}. {said}".strip())
    text = re.sub(r'invalid argument (".*") for "(--[\w-]+)" flag', r"\2 cannot be \1", said.splitlines()[0][len("error: "):])
    return InputError(in_python(text, folder))
