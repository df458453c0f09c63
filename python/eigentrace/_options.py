"""The keyword arguments, and how they turn into flags and back."""

from __future__ import annotations

import datetime
import difflib
import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Union

import numpy as np

from ._errors import InputError
from ._names import Names

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    PathName = Union[str, os.PathLike[str]]
    Vector = Union[ArrayLike, Mapping[Hashable, float], PathName]


class Options(TypedDict, total=False):
    """The keyword arguments. All but the last two are the flags of the same names."""

    # The problem.
    perturb: float
    tensor: str
    alpha: float
    teleport: Vector
    next_mode: int
    method: str
    shift: float | str
    # The search.
    top: int
    min_lambda: float
    search: str
    starts: int
    spread: str
    start: Vector
    seed: int
    tol: float
    trace: bool
    certify: bool
    prove: bool
    max_pairs: int
    time_limit: float | datetime.timedelta | str  # a number is seconds
    max_memory: int | str  # a number is bytes
    # The input.
    format: str
    var: str
    dim: int
    symmetric: bool
    header: str | bool
    separator: str
    decimal: str
    comments: str
    encoding: str
    columns: Sequence[Hashable] | str
    weights: str | int | Sequence[float] | Mapping[Hashable, float]
    split: str
    dual: bool
    size: int | tuple[int | None, int | None] | str
    simple: bool
    history: int
    # Files to write as well.
    out: PathName | Sequence[PathName]
    # Where it runs.
    run_dir: PathName
    salvage: PathName
    workers: int
    listen: str
    nats: str
    creds: PathName
    js_domain: str
    tls_ca: PathName
    tls_cert: PathName
    tls_key: PathName
    tls_first: bool
    metrics: str
    # The NATS token, which is kept off the command line.
    token: str
    # False hides the progress of a long run. A function is given each line of it.
    progress: bool | Callable[[str], object]


_NAMES = list(Options.__annotations__)
_SWITCHES = {"trace", "certify", "prove", "symmetric", "dual", "simple", "tls_first"}


def check_names(problem: str, options: Options) -> None:
    for name in options:
        if name not in _NAMES:
            hint = "".join(f"; did you mean {like}?" for like in difflib.get_close_matches(name, _NAMES, 1))
            raise TypeError(f"{problem}() got an unexpected keyword argument {name!r}{hint}")


def write_flags(options: Options, names: Names, folder: Path) -> list[str]:
    """Returns the flags, and writes into folder the vectors that they name."""
    flags = ["--events"]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is None or name in ("token", "progress"):
            continue
        if name in _SWITCHES:
            if not isinstance(value, (bool, np.bool_)):
                raise InputError(f"{name} must be True or False, not {value!r:.60}")
            flags += [flag] * bool(value)
        elif name == "out" and isinstance(value, (list, tuple)):
            flags += [f"{flag}={os.fspath(path)}" for path in value]
        elif name in ("start", "teleport") and not isinstance(value, (str, os.PathLike)):
            path = folder / f"{name}.npy"
            np.save(path, _as_vector(name, value, names))
            flags.append(f"{flag}={path}")
        else:
            flags.append(f"{flag}={_as_text(name, value)}")
    return flags


def _as_text(name: str, value: object) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if name == "header" and isinstance(value, bool):
        return "yes" if value else "no"
    if name == "time_limit" and isinstance(value, (int, float, np.number)):
        return f"{value:.9f}".rstrip("0").rstrip(".") + "s"
    if name == "max_memory" and isinstance(value, (int, float, np.number)):
        return f"{int(value) / 1024:f}KiB"
    if name == "size" and isinstance(value, (tuple, list)):
        return "-".join("" if end is None else str(end) for end in value)
    if name == "columns" and isinstance(value, (tuple, list)):
        return ",".join(map(str, value))
    return str(value)


def _as_vector(name: str, value: object, names: Names) -> ArrayLike:
    if hasattr(value, "items"):
        if names.order is None:
            raise InputError(f"{name} cannot be a dict or a Series with this data: give an array, in the order of Result.labels")
        value = _in_order(name, value.items(), names.order)
        names.order_used = True
    try:
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers") from None


def _in_order(name: str, items: Iterable[tuple[Hashable, float]], order: list[Hashable]) -> list[float]:
    values = dict.fromkeys(order, 0.0)
    for key, value in items:
        if key not in values:
            raise InputError(f"{name} names {key!r:.60}, which is not in data")
        values[key] = value
    return list(values.values())


# A flag's value is a number, or one of the words that advice offers.
_WORDS = (
    "auto|one|odd|full|continuation|sshopm|nqz|nni|fixed-point|newton|adaptive|mixed|uniform|adjacency|signless|yes|no|none|"
    "first|last|space|tab|comma|semicolon|point|tns|edges|members|incidence|sequences|matrix"
)
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_QUOTED_OR_FLAG = re.compile(
    rf'"(?!--)(?:[^"\\]|\\.)*"|(?<![\w-])--([a-z]+(?:-[a-z]+)*)(?: (?:({_NUMBER})(?![\w-])|((?:{_WORDS})\b|\d[\w-]*)))?'
)


def in_python(text: str, folder: Path) -> str:
    """Rewrites a message of the program, to name arguments in place of flags and files."""
    def argument(match: re.Match[str]) -> str:
        flag, number, word = match.groups()
        name = (flag or "").replace("-", "_")
        if name not in _NAMES:
            return match[0]
        if name in _SWITCHES:
            return f"{name}=True" + match[0][len(flag) + 2:]
        return name + (f"={number}" if number else f"={word!r}" if word else "")

    text = re.sub(re.escape(f"{folder}{os.sep}") + r"(\w+)\.\w+", r"\1", text)
    return _QUOTED_OR_FLAG.sub(argument, text)
