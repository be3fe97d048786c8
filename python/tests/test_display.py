"""What a notebook gets."""

import base64
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

import pvas

HOSTILE = "</td><script>$a$ & <b>"


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.attributes, self.text, self.pictures = set(), set(), "", []
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)
        if tag == "img":
            data = dict(attributes)["src"].removeprefix("data:image/svg+xml;base64,")
            self.pictures.append(ElementTree.fromstring(base64.b64decode(data)))

    def handle_data(self, data):
        self.text += data


def test_names_stay_text_and_nothing_reaches_into_the_page():
    model = pvas.parse(f'counters "{HOSTILE}" = 0\nstart p\np -> p : "{HOSTILE}" += 1')
    answer = model.bounds()
    shown = [model, answer, model.check(), model.verify(answer.certificate)]
    pages = list(map(Page, shown))
    for page in pages:
        assert page.tags <= {"div", "b", "table", "tr", "th", "td", "img"}
        assert page.attributes <= {"class", "style", "colspan", "alt", "src"}
    assert all(HOSTILE in page.text for page in pages[1:])
    assert HOSTILE in "".join(pages[0].pictures[0].itertext())
    assert "<script" not in model._repr_svg_() + answer._repr_svg_()


@pytest.mark.parametrize(
    "name", ["queue.pvas", "buffer.pnml", "interest.gvas", "retry.prog"]
)
def test_each_kind_has_pictures(command, name):
    model = pvas.load(f"examples/{name}")
    model.picture().save(Path("model.svg"))
    assert Path("model.svg").read_text("utf-8") == command("draw", model.name).stdout
    answer = model.check()
    answer.certificate.save("proof.json")
    view = "--view=tree" if model.kind == "grammar" else "--view=model"
    drawn = command("draw", model.name, "--certificate=proof.json", view).stdout
    assert answer._repr_svg_() == drawn != model._repr_svg_()
    assert "unbounded" in Page(answer).text
    assert answer.report().lower().startswith("<!doctype html>")


def test_the_marked_run_is_the_one_that_is_listed():
    model = pvas.parse("pl p (1)\ntr a p -> q\ntr b p -> r", "net")
    left, right = (model.cover({it: 1}).picture() for it in "qr")
    answers = model.query("AG p <= 1", "EF r = 1", "EF q = 1")
    assert [it.picture() for it in answers] == [model.picture(), right, left]
    assert answers.picture() == right != left
    assert model.query("quasi-live").picture() == model.picture()
    text = Page(answers[2]).text
    assert "EF q = 1" in text and "EF r = 1" not in text


def test_a_state_graph():
    model = pvas.parse("counters x = 5\nstart p\np -> p : x -= 1")
    assert all(f"x = {it}" in model.state_graph().svg for it in range(6))
    with pytest.raises(pvas.InputError, match="nodes="):
        model.state_graph(nodes=3)


def test_an_answer_without_a_proof_shows_its_model(hard):
    model = pvas.load(hard)
    answer = model.cover(f"x >= {10**4000}", timeout=1e-6)
    assert answer.certificate is None
    assert answer._repr_svg_() == model._repr_svg_()
    assert "time limit reached" in Page(answer).text


def test_a_large_model_is_cut_down_but_keeps_its_bad_news():
    lines = [f"tr t{at} p{at} -> p{at + 1}" for at in range(400)]
    model = pvas.parse("\n".join([*lines, "pl p0 (1)", "tr fill -> z"]), "net")
    answer = model.bounds()
    text = Page(answer).text
    assert "zunbounded" in text and "more rows" in text and "checked" in text
    assert "of 402 places" in "".join(Page(model).pictures[0].itertext())
    assert len(answer._repr_html_()) < 200_000
    assert len(repr(answer)) < 200 and len(str(answer).splitlines()) > 400
    assert repr(model) == (
        "<pvas.Model '<text>': a net with 402 places and 401 transitions>"
    )
