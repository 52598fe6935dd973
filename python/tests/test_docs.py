"""The Python blocks of every page run, page by page, beside a copy of data/. A comment on a `print` is its output."""

import doctest
import re
import shutil
from pathlib import Path

import pytest

import skewrank

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "python" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = {
    str(page.relative_to(ROOT)): blocks
    for page in PAGES
    if page.exists() and (blocks := re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S))
}


@pytest.mark.filterwarnings("ignore::skewrank.RankingWarning")
@pytest.mark.parametrize("page", sorted({*BLOCKS, "docs/python.md"}))
def test_the_snippets_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for number, block in enumerate(BLOCKS[page], 1):
        exec(compile(block, f"{page}, block {number}", "exec"), names)
        printed = capsys.readouterr().out
        for shown in re.findall(r"print\(.*\)  # (.*?)(?: \.\.\.)?$", block, re.M):
            assert shown in printed


def test_the_docstring_example_is_true():
    assert doctest.testmod(skewrank) == (0, 2)
