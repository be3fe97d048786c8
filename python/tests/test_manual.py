"""Every `pycon` block of the manual runs, and prints what it shows."""

import doctest
import re

import pytest
from conftest import ROOT, need_pm4py

import pvas

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = [it for it in PAGES if "```pycon" in it.read_text("utf-8")]


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)
def test_page(page):
    blocks = re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    text = "\n".join(blocks)
    if "pm4py" in text:
        need_pm4py()
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, None, None)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert tried and not failed


def test_docstring():
    failed, tried = doctest.testmod(pvas)
    assert tried and not failed
