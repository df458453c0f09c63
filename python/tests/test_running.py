import html
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import eigentrace

ONES = np.ones((2, 2, 2))
# With no worker, a run goes on until it is stopped.
NO_WORKER = {"workers": 0, "listen": "127.0.0.1:0"}


def test_result_agrees_with_the_json(examples, tmp_path):
    r = eigentrace.z(examples / "example-5.4.tns", prove=True, out=[tmp_path / "pairs.json"])
    pairs = json.loads((tmp_path / "pairs.json").read_text())["pairs"]
    for array, field in [(r.eigenvalues, "lambda"), (r.vectors, "x"), (r.signs, "sign"), (r.residuals, "residual"),
                         (r.bounds, "lambda_bounds"), (r.certified, "certified")]:
        assert array.tolist() == [pair[field] for pair in pairs]
    assert (r.complete, r.exhaustive, r.stopped, r.converged, r.singular.any()) == ("proved", True, "done", True, False)
    assert repr(r) == "<eigentrace.z: 3 pairs of dimension 2, largest eigenvalue 3.175426481, complete='proved'>"
    assert str(r).startswith("Found 3 positive") and "--" not in str(r)
    assert list(r.to_frame().columns) == ["eigenvalue", "sign", "residual", 0, 1]


def test_an_empty_result_is_usable():
    r = eigentrace.z(ONES, min_lambda=100)
    assert r.vectors.shape == (0, 2) and r.centrality == {} and r.to_frame().empty and "0 pairs" in repr(r)


def test_names_stay_text_in_a_notebook():
    r = eigentrace.h([["<script>alert(1)</script>", "b", "c"], ["c", "d"]])
    frame = re.fullmatch(r'<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>', r._repr_html_())
    assert html.unescape(frame[1]) == r.page and "<script>alert" not in r.page and "eigentrace-" not in r.page
    assert r.to_frame().index[0] == "c"


@pytest.mark.filterwarnings("error")
def test_a_table_with_its_columns_named_gives_no_warning():
    table = pd.DataFrame({"paper": [1, 1, 2, 2], "author": ["a", "b", "b", "c"], "year": 2020})
    assert next(iter(eigentrace.h(table, columns=["paper", "author"]).centrality)) == "b"


def test_a_notice_is_a_warning_at_the_callers_line():
    with pytest.warns(eigentrace.Notice, match="tol was raised") as caught:
        r = eigentrace.z(ONES, tol=1e-300)
    assert [(warning.filename, str(warning.message)) for warning in caught] == [(__file__, r.notices[0])]


@pytest.mark.parametrize("solve, data, options, named", [
    (eigentrace.z, -ONES, {}, "^data.*negative"),
    (eigentrace.z, np.ones((2, 3, 2)), {}, "^data.*not cubical"),
    (eigentrace.z, np.array(1.0), {}, "^data"),
    (eigentrace.z, np.array([["a", "b"], ["c", "d"]]), {}, "^data"),
    (eigentrace.z, ([[0, -1]], [1.0]), {}, "^data"),
    (eigentrace.z, 7, {}, "^data"),
    (eigentrace.z, ONES, {"perturb": -1}, "^perturb"),
    (eigentrace.z, ONES, {"search": "all"}, "^search.*odd"),
    (eigentrace.z, ONES, {"alpha": 0.5}, "^alpha"),
    (eigentrace.z, ONES, {"prove": "no"}, "^prove"),
    (eigentrace.z, ONES, {"start": [1, -1]}, "^start"),
    (eigentrace.z, ONES, {"start": [1, 2, 3]}, "start has 3"),
    (eigentrace.z, ONES, {"search": "one", "starts": 8}, "search='odd' with starts=8"),
    (eigentrace.h, [], {}, "^data"),
    (eigentrace.h, ["a", "b"], {}, r"^data\[0\]"),
    (eigentrace.h, [["a", {}]], {}, "^data.*hashable"),
    (eigentrace.h, [["a", "b"]], {"weights": [1, 2]}, "^weights"),
    (eigentrace.h, [["a", "b"]], {"weights": [float("nan")]}, "^weights"),
    (eigentrace.h, [["a", "b"]], {"size": 3}, "size"),
    (eigentrace.h, "missing.edges", {}, "missing.edges"),
    (eigentrace.pagerank, ONES, {"alpha": 2}, "^alpha"),
    (eigentrace.pagerank, [["a", "b", "a"]], {"teleport": {"c": 1}}, "^teleport"),
    (eigentrace.pagerank, [["a", "b", "a"]], {"history": 0}, "^history"),
])
def test_bad_input_names_the_argument(solve, data, options, named):
    with pytest.raises(ValueError, match=named) as caught:
        solve(data, **options)
    assert "--" not in str(caught.value) and tempfile.gettempdir() not in str(caught.value)


def test_a_misspelt_argument_gets_a_hint():
    with pytest.raises(TypeError, match="did you mean min_lambda"):
        eigentrace.z(ONES, minlambda=1)


def test_advice_on_convergence_can_be_followed():
    swap = np.array([[0, 1], [4, 0]])
    with pytest.raises(eigentrace.ConvergenceError, match="method='auto'"):
        eigentrace.h(swap, method="nqz")
    assert eigentrace.h(swap, method="auto").eigenvalues == pytest.approx([2])


def test_the_arguments_are_the_programs_flags(program):
    helps = "".join(subprocess.check_output([program, command, "--help"], text=True) for command in ("z", "h", "pagerank"))
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ {6}--([a-z-]+)", helps, re.MULTILINE)}
    assert flags - {"json", "events"} == set(eigentrace.Options.__annotations__) - {"token", "progress"}


def test_a_run_folder_resumes(examples, tmp_path):
    options = {"perturb": 1e-5, "search": "full", "run_dir": tmp_path / "run", "max_memory": 2 ** 32}
    with pytest.warns(eigentrace.Notice) as caught:
        partial = eigentrace.z(examples / "signless-4-12.tns", max_pairs=300, **options)
        whole = eigentrace.z(examples / "signless-4-12.tns", **options)
    said = " ".join(str(warning.message) for warning in caught)
    assert partial.stopped == "max-pairs" and whole.vectors.shape == (1889, 12) and "stopped early" in said and "resuming" in said


def test_progress_is_shown_until_the_time_limit():
    lines = []
    with pytest.warns(eigentrace.Notice, match="stopped early"):
        r = eigentrace.z(ONES, time_limit=2.5, progress=lines.append, token="secret", **NO_WORKER)
    assert r.stopped == "time-limit" and "waiting for workers" in lines[-1] and "secret" not in r.page + repr(r.details)


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("to_group", [False, True])
def test_ctrl_c_stops_the_program_and_leaves_no_file(tmp_path, to_group):
    script = f"import eigentrace, numpy; eigentrace.z(numpy.ones((2, 2)), progress=lambda text: print(text, flush=True), **{NO_WORKER})"
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True,
        env={**os.environ, "TMPDIR": str(tmp_path), "PYTHONPATH": str(Path(eigentrace.__file__).parents[1])},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits an ignored SIGINT.
    ) as python:
        assert python.stdout.readline() and list(tmp_path.iterdir())
        (os.killpg if to_group else os.kill)(python.pid, signal.SIGINT)
        assert "KeyboardInterrupt" in python.communicate()[1]
    assert not list(tmp_path.iterdir())
    with pytest.raises(ProcessLookupError):
        os.killpg(python.pid, 0)


def test_a_missing_program_is_explained(monkeypatch):
    monkeypatch.setenv("EIGENTRACE_PROGRAM", "/nowhere/coordinator")
    with pytest.raises(eigentrace.RunError, match="cannot run /nowhere/coordinator"):
        eigentrace.z(ONES)
