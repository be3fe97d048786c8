"""Bad input."""

import os
import pickle
import sys
from pathlib import Path

import pytest

import pvas

TYPO = "counters jobs = 0\nstart p\np -> p : job += 1"


def test_an_error_has_its_place():
    Path("a.pvas").write_text(TYPO)
    with pytest.raises(pvas.InputError) as caught:
        pvas.load(Path("a.pvas"))
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert isinstance(error, pvas.Error) and isinstance(error, ValueError)
        assert (error.file, error.line, error.column) == ("a.pvas", 3, 10)
        assert str(error).startswith("a.pvas: line 3: ")
        assert str(error).endswith("did you mean `jobs`?")
        assert error.__notes__ == ["3 | p -> p : job += 1\n  |          ^^^"]


def test_each_text_has_a_name():
    Path("bad.formula").write_text("EF (\nnone >= 1)")
    model = pvas.load("examples/order.lola")
    for call, place in [
        (lambda: pvas.parse(TYPO, "pvas"), ("<text>", 3)),
        (lambda: model.cover("none >= 1"), ("<target>", 1)),
        (lambda: model.cover(file="bad.formula"), ("bad.formula", 2)),
    ]:
        with pytest.raises(pvas.InputError) as caught:
            call()
        assert (caught.value.file, caught.value.line) == place


def test_a_missing_file_is_an_os_error():
    with pytest.raises(FileNotFoundError) as caught:
        pvas.load(Path("missing.pvas"))
    assert caught.value.filename == "missing.pvas"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda it: it.cover(), "give one with target="),
        (lambda it: it.cover([]), "the list has no target"),
        (lambda it: it.cover("x >= 1", file="f"), "not both"),
        (lambda it: it.cover("x = 1"), r'query\("EF …"\)'),
        (lambda it: it.query([]), "the list has no query"),
        (lambda it: it.query(file="missing"), "missing: cannot read"),
        (lambda it: it.check(only="bounds"), "only: expected"),
        (lambda it: it.check(timeout=-1), "timeout: expected seconds"),
        (lambda it: it.check(timeout=float("nan")), "timeout: expected seconds"),
        (lambda it: it.check(memory="much"), "memory: expected a size"),
        (lambda it: it.check(jobs=0), "jobs: expected a number"),
        (lambda it: it.check(final_values=True), "only a grammar"),
        (lambda it: it.check(set={"y": 1}), "cannot set `y`"),
        (lambda it: it.check(set={"x": -1}), "below 0"),
        (lambda it: it.check(set={"x": 10**10000}), "at most 10000 digits"),
        (lambda it: it.bounds(vary="y"), "unknown counter `y`"),
        (lambda it: it.picture(nodes=0), "nodes: expected"),
        (lambda it: it.check().picture("plot"), "view: expected"),
        (lambda _: pvas.parse(""), "empty"),
        (lambda _: pvas.parse("?"), "name it with format="),
        (lambda _: pvas.parse("start p", "pdf"), "unknown format `pdf`"),
        (lambda _: pvas.load("examples/order.lola", "pvas"), 'try format="lola"'),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(pvas.InputError, match=message):
        call(pvas.load("examples/double.pvas"))


def test_a_setting_is_never_rounded():
    with pytest.raises(TypeError):
        pvas.load("examples/double.pvas", set={"x": 1.5})


def test_text_is_not_decoded_twice():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?><pnml><net id="n"><place id="é"/></net></pnml>'
    assert pvas.parse(text).counters == ["é"]
    assert pvas.parse(text.encode("latin-1")).counters == ["é"]


def test_one_of_several_nets():
    nets = "".join(f'<net id="{it}"><place id="{it}1"/></net>' for it in "ab")
    with pytest.raises(pvas.InputError, match="pick one with net="):
        pvas.parse(f"<pnml>{nets}</pnml>")
    for choice in [2, "b"]:
        assert pvas.parse(f"<pnml>{nets}</pnml>", net=choice).counters == ["b1"]


@pytest.mark.skipif(sys.platform != "linux", reason="others refuse such a name")
def test_a_path_need_not_be_unicode(command):
    path = os.fsdecode(b"caf\xe9.pvas")
    Path(path).write_text("counters x = 1\nstart p")
    model = pvas.load(path)
    assert model.check().to_dict() == command.json("check", path)
    assert b"caf" in model._repr_html_().encode()
