"""Lets pm4py and SNAKES play the token game, for peers.rs.

`peers.py pm4py FILE…` and `peers.py snakes FILE…` read each net with that library.
`peers.py save FILE…` has SNAKES save a random net in each file first. For each file,
one line of JSON gives the greatest number of tokens in each place, or null if there
are too many markings to list.
"""

import json
import random
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

MAX_MARKINGS = 200

Tokens = dict[str, int]


def greatest(
    start: Any, after: Callable[[Any], Iterable[Any]], tokens: Callable[[Any], Tokens]
) -> Tokens | None:
    found, seen = [start], [tokens(start)]
    for marking in found:
        for other in after(marking):
            if tokens(other) not in seen:
                found.append(other)
                seen.append(tokens(other))
        if len(found) > MAX_MARKINGS:
            return None
    return {place: max(it[place] for it in seen) for place in seen[0]}


def with_pm4py(path: Path) -> Tokens | None:
    import pm4py
    from pm4py.objects.petri_net.inhibitor_reset.semantics import (
        InhibitorResetSemantics,
    )

    net, start, _ = pm4py.read_pnml(str(path), auto_guess_final_marking=True)
    game = InhibitorResetSemantics()
    return greatest(
        start,
        lambda now: [
            game.execute(it, net, now) for it in game.enabled_transitions(net, now)
        ],
        lambda now: {place.name: now[place] for place in net.places},
    )


def with_snakes(path: Path) -> Tokens | None:
    import snakes.nets

    net = snakes.nets.loads(path.read_text())

    def after(now: Any) -> Iterable[Any]:
        for transition in net.transition():
            net.set_marking(now)
            for mode in transition.modes():
                net.set_marking(now)
                transition.fire(mode)
                yield net.get_marking()

    return greatest(
        net.get_marking(),
        after,
        lambda now: {place.name: len(now(place.name)) for place in net.place()},
    )


def save(path: Path) -> Tokens | None:
    from snakes import nets

    dice = random.Random(path.name)
    net = nets.PetriNet("random")
    places = ["p", "q", "r", "s"]
    for place in places:
        kind = dice.choice([nets.tBlackToken, nets.tAll])
        net.add_place(nets.Place(place, [nets.dot] * dice.randrange(4), kind))
    one = nets.Value(nets.dot)
    two = nets.MultiArc([one, one])
    tests = [nets.Test(one), nets.Test(two), nets.Inhibitor(one), nets.Inhibitor(two)]
    for transition in ["t", "u", "v"]:
        net.add_transition(nets.Transition(transition))
        taken, tested = dice.sample(places, 2)
        test = dice.choice(tests)
        # SNAKES cannot fire a transition that has both a variable and an inhibitor.
        any_one = one if isinstance(test, nets.Inhibitor) else nets.Variable("x")
        net.add_input(taken, transition, dice.choice([one, two, any_one]))
        net.add_input(tested, transition, test)
        net.add_output(dice.choice(places), transition, dice.choice([one, two]))
    path.write_text(nets.dumps(net))
    return with_snakes(path)


if __name__ == "__main__":
    play = {"pm4py": with_pm4py, "snakes": with_snakes, "save": save}[sys.argv[1]]
    for name in sys.argv[2:]:
        print(json.dumps(play(Path(name))))
