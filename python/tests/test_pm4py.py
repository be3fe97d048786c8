"""`from_pm4py`, against the real pm4py."""

import math
import random
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import need_pm4py

import pvas

need_pm4py()

import pm4py
from pm4py.objects.log.obj import Event, EventLog, Trace
from pm4py.objects.petri_net.inhibitor_reset.semantics import InhibitorResetSemantics
from pm4py.objects.petri_net.obj import Marking, PetriNet, ResetInhibitorNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

GAME = InhibitorResetSemantics()
ODD = ["p", "p", "p_1", "", " p ", "a\r\nb", '<&">', "\0", "\x1b", "é", "\udc80", 7]


def build(places, transitions, arcs, dice=None):
    """A net with its nodes. An arc is two positions among those, a weight and a type."""
    net = ResetInhibitorNet("test", places=[], transitions=[])
    net.places.extend(map(PetriNet.Place, places))
    net.transitions.extend(map(PetriNet.Transition, transitions))
    nodes = net.places + net.transitions
    for source, target, *rest in arcs:
        add_arc_from_to(nodes[source], nodes[target], net, *rest)
    if dice:
        dice.shuffle(net.places)
        dice.shuffle(net.transitions)
    return net, nodes


def random_net(seed, names, shuffle=0):
    dice = random.Random(seed)
    arcs = []
    for transition in range(4, 8):
        taken, special = dice.sample(range(4), 2)
        arcs.append((taken, transition, dice.randint(1, 2)))
        arcs.append((special, transition, 1, dice.choice([None, "inhibitor", "reset"])))
        for place in dice.sample(range(4), dice.randint(1, 2)):
            arcs.append((transition, place, dice.randint(1, 2)))
    chosen = dice.choices(names, k=8)
    net, nodes = build(chosen[:4], chosen[4:], arcs, random.Random(shuffle))
    return net, Marking({it: n for it in nodes[:4] if (n := dice.randrange(4))})


def markings(net, start):
    """All that pm4py can reach, or None if they are many."""
    found, seen = [start], {frozenset(start.items())}
    for now in found:
        for transition in GAME.enabled_transitions(net, now):
            after = GAME.execute(transition, net, now)
            if frozenset(after.items()) not in seen:
                seen.add(frozenset(after.items()))
                found.append(after)
        if len(found) > 200:
            return None
    return found


def test_random_nets_fire_as_in_pm4py():
    compared = deadlocks = 0
    for seed in range(200):
        net, start = random_net(seed, ODD)
        if (reached := markings(net, start)) is None:
            continue
        compared += 1
        model = pvas.from_pm4py(net, start)
        assert model.counters == list(model.places)
        bounds = model.bounds()
        for name, place in model.places.items():
            assert bounds[name].value == max(it[place] for it in reached), seed
        wanted = reached[-1] + Marking({net.places[0]: seed % 2})
        covered = any(all(it[at] >= wanted[at] for at in wanted) for it in reached)
        assert model.cover(wanted).coverable is covered, seed
        enabled = [GAME.enabled_transitions(net, it) for it in reached]
        deadlock, live = model.query("deadlock", "quasi-live")
        assert deadlock.answer == (not all(enabled)), seed
        assert len(live.dead) == 4 - len(set().union(*enabled)), seed
        if deadlock.answer:
            deadlocks, now = deadlocks + 1, start
            for step in deadlock.run.unrolled():
                now = GAME.execute(model.transitions[step.rule], net, now)
            assert not GAME.enabled_transitions(net, now), seed
    assert compared > 100 and 20 < deadlocks < compared


@pytest.mark.parametrize("names", [ODD, ["same"]])
def test_the_order_of_the_nodes_plays_no_part(names):
    for seed in range(60):
        forms = {pvas.from_pm4py(*random_net(seed, names, it)).pnml for it in range(4)}
        assert len(forms) == 1, seed


def test_interchangeable_nodes_are_ordered_together():
    ring = [(at, 6 + at) for at in range(6)] + [
        (6 + at, (at + 1) % 6) for at in range(6)
    ]
    nets = [build("p" * 6, "t" * 6, ring, random.Random(it))[0] for it in range(10)]
    assert len({pvas.from_pm4py(it, Marking()).pnml for it in nets}) == 1


def log(*traces):
    return EventLog(Trace(Event({"concept:name": it}) for it in one) for one in traces)


LOG = log("abcd", "acbd", "aed", "abcfbcd", "ad")

ELSEWHERE = """
import pathlib, pm4py, pvas
model = pvas.from_pm4py(*pm4py.read_pnml("net.pnml"))
assert model.verify(pathlib.Path("proof.json")).claims
"""


def test_a_discovered_model_is_sound_also_in_another_process(command):
    discovered = pm4py.discover_petri_net_inductive(LOG)
    model = pvas.from_pm4py(*discovered)
    answers = model.query("sound")
    assert answers["sound"].answer is True
    answers.certificate.save("proof.json")
    pm4py.write_pnml(*discovered, "net.pnml")
    subprocess.run([sys.executable, "-c", ELSEWHERE], check=True)
    Path("own.pnml").write_text(model.pnml, "utf-8")
    assert command("verify", "own.pnml", "proof.json").returncode == 0


@pytest.mark.parametrize("miner", ["alpha", "heuristics", "ilp", "inductive"])
def test_soundness_agrees_with_plain_search(miner):
    for events in [LOG, log("abd", "acd"), log("abce", "acbe", "abe")]:
        net, start, end = getattr(pm4py, f"discover_petri_net_{miner}")(events)
        reached = markings(net, start)
        expected = reached is not None and (
            all(end in markings(net, it) for it in reached)
            and not any(end <= it and end != it for it in reached)
            and net.transitions
            == set().union(*(GAME.enabled_transitions(net, it) for it in reached))
        )
        assert pvas.from_pm4py(net, start, end).query("sound")[0].answer is expected


def test_the_final_marking_counts():
    net, (p, q, _) = build("pq", "t", [(0, 2), (2, 1, 2)])
    sound = [
        pvas.from_pm4py(net, {p: 1}, end).query("sound")[0].answer
        for end in [{q: 2}, {q: 1}, None]
    ]
    assert sound == [True, False, False]


def test_numbers_have_any_size():
    big = 10**5000
    net, (p, *_) = build("pq", "t", [(0, 2, big), (2, 1, 3.0)])
    assert pvas.from_pm4py(net, {p: 5 * big}).bounds()["q"].value == 15
    assert pvas.from_pm4py(net, {}, set={"p": big}).bounds()["q"].value == 3
    net, _ = build("p", "t", [(1, 0)])
    assert pvas.from_pm4py(net, {}).bounds()["p"].value == math.inf


def test_the_layout_is_kept():
    net, nodes = build("pq", "t", [(0, 2), (2, 1)])
    plain = pvas.from_pm4py(net, {nodes[0]: 1}).picture()
    for node, y in zip(nodes, [300.0, 0.0, 150.0], strict=True):
        node.properties["layout_information_petri"] = ((20.0, y), (40.0, 40.0))
    model = pvas.from_pm4py(net, {nodes[0]: 1})
    assert model.picture(layout=False) == plain != model.picture()


def test_names():
    names = ["p10", "p2", "d", "d", "d_1", " x\n", "t"]
    net, nodes = build(names, "t", [(7, 6)])
    model = pvas.from_pm4py(net, {nodes[2]: 1})
    assert model.counters == [" x\n", "d_2", "d_3", "d_1", "p2", "p10", "t"]
    assert model.places["d_3"] is nodes[2]
    assert model.query("EF fireable(t) and t = 2")[0].answer is True
    assert model.cover("d_3 >= 1").coverable is True


def test_an_inhibitor_arc_has_no_weight_in_pm4py():
    net, (p, _, t) = build("pq", "t", [(0, 2, 3, "inhibitor"), (2, 1)])
    assert not GAME.is_enabled(t, net, Marking({p: 1}))
    with pytest.warns(UserWarning, match="ignores its weight 3"):
        assert pvas.from_pm4py(net, {p: 1}).bounds()["q"].value == 0


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda net, p, t, arc: setattr(arc, "weight", -1), "no natural number"),
        (lambda net, p, t, arc: setattr(arc, "weight", 1.5), "no natural number"),
        (lambda net, p, t, arc: setattr(arc, "weight", {1: 1.0}), "no natural number"),
        (lambda net, p, t, arc: arc.properties.update(arctype="read"), "arctype"),
        (lambda net, p, t, arc: arc.properties.update(arctype="reset"), "arctype"),
        (lambda net, p, t, arc: add_arc_from_to(t, p, net, 1, "reset"), "must lead"),
        (lambda net, p, t, arc: net.arcs.clear(), "must be in"),
        (lambda net, p, t, arc: t.in_arcs.clear(), "must be in"),
        (lambda net, p, t, arc: net.places.clear(), "not in the net"),
        (lambda net, p, t, arc: t.properties.update(guard="x > 1"), "has a guard"),
        (
            lambda net, p, t, arc: t.properties.update(stochastic_distribution=1),
            "priority",
        ),
    ],
)
def test_what_cannot_be_represented_is_an_error(damage, message):
    net, (p, t) = build("p", "t", [(0, 1)])
    damage(net, p, t, *net.arcs)
    with pytest.raises(pvas.InputError, match=message):
        pvas.from_pm4py(net, {})


def test_a_wrong_marking_is_an_error():
    net, (p, _) = build("p", "t", [(0, 1)])
    for marking in [{PetriNet.Place("p"): 1}, {"p": 1}, {p: -1}, {p: 0.5}, {p: "1"}]:
        with pytest.raises(pvas.InputError, match="the initial marking"):
            pvas.from_pm4py(net, marking)
        with pytest.raises(pvas.InputError, match="the final marking"):
            pvas.from_pm4py(net, {}, marking)
    with pytest.raises(pvas.InputError, match="no counter or place"):
        pvas.from_pm4py(net, {}).cover({PetriNet.Place("p"): 1})
    with pytest.raises(TypeError, match="not tuple"):
        pvas.from_pm4py((net, {}, {}), {})
    with pytest.raises(TypeError, match="must be a Marking"):
        pvas.from_pm4py(net, None)


def test_pm4py_is_never_imported():
    script = """
import sys, pvas
pvas.load("examples/buffer.pnml").check()._repr_html_()
assert "pm4py" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
