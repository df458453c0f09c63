import re

import pytest

from conftest import ROOT


@pytest.mark.filterwarnings("ignore::eigentrace.Notice")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_in_the_manual_runs(page, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(block, {})
    assert capsys.readouterr().out
