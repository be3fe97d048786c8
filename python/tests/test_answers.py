"""The four questions, and their agreement with the command."""

import json
import math
import pickle
from pathlib import Path

import pytest
from conftest import ROOT

import pvas

MODELS = sorted(it.name for it in (ROOT / "examples").iterdir() if it.is_file())
MODELS = [it for it in MODELS if Path(it).suffix not in {".formula", ".txt", ".md"}]
MOVE = "counters x = 3, y\nstart p\np -> p : x -= 1, y += 2"


def agrees(command, answer, *arguments):
    """Compares all three outputs, and the order of the fields."""
    line = command.json(*arguments, "--certificate", "proof.json")
    assert json.dumps(answer.to_dict()) == json.dumps(line)
    assert f"{answer}\n" == command(*arguments).stdout
    assert answer.certificate == pvas.Certificate.load("proof.json")


@pytest.mark.parametrize("name", MODELS)
def test_every_example_is_checked_as_by_the_command(command, name):
    path = f"examples/{name}"
    model = pvas.load(path)
    answer = model.check()
    agrees(command, answer, "check", path)
    verified = command.json("verify", path, "proof.json")
    assert model.verify(answer.certificate).to_dict() == verified


@pytest.mark.parametrize(
    ("name", "question", "keywords", "flags"),
    [
        ("queue.pvas", "check", {"only": "stack"}, ["--only=stack"]),
        ("buffer.pnml", "bounds", {}, []),
        ("double.prog", "bounds", {"vary": "x"}, ["--vary=x"]),
        ("double.pvas", "bounds", {"set": {"x": 20}}, ["--set=x=20"]),
        ("ackermann.gvas", "bounds", {"final_values": True}, ["--final-values"]),
        ("locks.pvas", "cover", {}, []),
        ("parser.prog", "cover", {}, []),
        ("pool-fixed.prog", "cover", {}, []),
        ("locks.pvas", "cover", {"target": "held >= 4"}, ["--target=held >= 4"]),
        ("order.lola", "query", {}, []),
        ("double.prog", "query", {"ask": ["max x", "?"]}, ["--ask=max x", "--ask=?"]),
    ],
)
def test_arguments_mean_what_the_flags_do(command, name, question, keywords, flags):
    path = f"examples/{name}"
    answer = getattr(pvas.load(path), question)(**keywords)
    agrees(command, answer, question, path, *flags)


def test_verdicts():
    model = pvas.load(Path("examples/queue.pvas"))
    answer = model.check()
    assert [answer.counters, answer.stack, answer.system] == ["unbounded"] * 3
    assert (answer.stopped, answer.reason, answer.relaxed) == (None, None, False)
    answer = pvas.load("examples/double.pvas").check(only="stack")
    assert (answer.counters, answer.stack) == (None, "bounded")
    assert answer.for_every_initial_value == ["stack"]
    assert repr(answer) == "<pvas.CheckAnswer 'examples/double.pvas': stack bounded>"


@pytest.mark.parametrize("digits", [1, 30, 6000])
def test_numbers_have_any_size(digits):
    big = 10**digits + 7
    answer = pvas.parse(MOVE, format="pvas", set={"x": big}).bounds()
    assert answer["y"] == pvas.Bound(2 * big, 2 * big, "bounded")
    assert type(answer["y"].value) is int
    assert repr(answer["y"]).endswith("14>" if digits > 1 else "34>")
    run = pvas.parse(MOVE, set={"x": big}).cover("y >= 2").run
    assert run.final["x"] + run.length == big


def test_unbounded_is_infinity():
    answer = pvas.load("examples/buffer.pnml").bounds()
    assert pvas.Bound(math.inf, math.inf, "unbounded") in answer.bounds.values()
    assert {answer[name].value for name in answer} == {1, math.inf}
    assert answer.height.value == 0
    assert pvas.load("examples/interest.gvas").bounds().height is None


def test_formulas():
    x = pvas.load("examples/double.pvas").bounds(vary=["x"])["x"]
    assert (x.value, x.at_least_formula, x.at_most_formula) == (12, *["2*x + 2"] * 2)


def test_a_setting_holds_for_its_call_alone_and_travels_with_the_certificate():
    model = pvas.parse(MOVE, set={"y": 1})
    answer = model.bounds(set={"x": 10})
    assert (answer["y"].value, model.bounds()["y"].value) == (21, 7)
    assert any("x = 10" in it for it in model.verify(answer.certificate).claims)


def test_targets_are_alternatives():
    model = pvas.parse(MOVE)
    assert model.cover("y >= 7").coverable is False
    assert model.cover("y >= 7").run is None
    for answer in [model.cover("y >= 7", "y >= 6"), model.cover(["y >= 7", "y >= 6"])]:
        assert answer.coverable is True
        assert [step.rule for step in answer.run.unrolled()] == [0, 0, 0]
        assert (answer.run.length, answer.run.final) == (3, {"x": 0, "y": 6})


def test_a_mapping_is_a_marking_to_cover():
    model = pvas.parse(MOVE)
    markings = [{"x": 1, "y": 4}, {"x": 2, "y": 4}, {}, [{"x": 4}, "y >= 6"]]
    assert [model.cover(it).coverable for it in markings] == [True, False, True, True]


def test_a_formula_is_found_beside_its_net_or_in_a_file(monkeypatch):
    Path("examples/order.formula").write_text("EF (end >= 2)")
    Path("other.formula").write_text("EF (end >= 1)")
    model = pvas.load("examples/order.lola")
    assert model.cover(file=Path("other.formula")).coverable is True
    monkeypatch.chdir("examples")
    assert model.cover().coverable is False


def test_a_failure_has_its_calls():
    text = "proc f(n: 0..3) {\n assert n < 2;\n}\nproc main() {\n f(2);\n}"
    failure = pvas.parse(text, "prog").cover().run.failure
    assert (failure.line, failure.depth) == (2, 1)
    assert [(it.procedure, it.line) for it in failure.calls] == [("f", 2), ("main", 5)]


def test_queries():
    Path("more").write_text("# a comment\nEF end = 2\n")
    model = pvas.load("examples/order.lola")
    answers = model.query("sound", "max paid + sent", "EF snet = 1", file="more")
    sound, most, wrong, twice = answers
    assert answers["sound"] is answers[0] is sound
    assert "sound" in answers
    assert (sound.answer, sound.bound, twice.answer) == (False, None, False)
    assert {"accept", "cancel"} <= {step.text for step in sound.run.unrolled()}
    assert "leaves tokens behind" in sound.why
    assert (most.answer, most.bound.value) == (None, 2)
    with pytest.raises(pvas.InputError, match="did you mean `sent`"):
        assert wrong.answer
    with pytest.raises(KeyError):
        answers["deadlock"]
    assert model.query("quasi-live", set={"start": 0, "paid": 1, "sent": 1})[0].dead


def test_no_answer_passes_for_true():
    model = pvas.parse(MOVE)
    for answer in [model.cover("y >= 7"), model.query("safe"), model.query("safe")[0]]:
        with pytest.raises(TypeError, match="neither true nor false"):
            bool(answer)


def test_a_certificate_is_text_or_a_file(command):
    model = pvas.load("examples/double.pvas")
    certificate = model.bounds().certificate
    certificate.save(Path("proof.json"))
    Path("wide.json").write_text(certificate, encoding="utf-16")
    assert command("verify", model.name, "proof.json").returncode == 0
    copy = pickle.loads(pickle.dumps(certificate))
    forms = [copy, str(certificate), certificate.encode(), Path("wide.json")]
    for form in [*forms, pvas.Certificate.load("proof.json")]:
        assert "x never exceeds 12" in model.verify(form).claims
    assert len(repr(copy)) < 60


def test_a_wrong_certificate_is_rejected():
    model = pvas.load("examples/double.pvas")
    certificate = model.bounds().certificate
    with pytest.raises(pvas.Rejected):
        model.verify(certificate.replace('"12"', '"11"'))
    with pytest.raises(pvas.Rejected):
        pvas.load("examples/queue.pvas").verify(certificate)
    with pytest.raises(pvas.InputError, match="not JSON"):
        model.verify(certificate[:-5])
    with pytest.raises(pvas.InputError, match="give a file as a Path"):
        model.verify("proof.json")
    with pytest.raises(TypeError, match="not NoneType"):
        model.verify(None)
