"""An order of a graph's nodes that does not depend on the order they are given in."""

from collections import Counter
from collections.abc import Sequence
from typing import Any


def _ranks(keys: Sequence[Any]) -> list[int]:
    rank = {key: at for at, key in enumerate(sorted(set(keys)))}
    return [rank[key] for key in keys]


def ranks(keys: Sequence[Any], edges: Sequence[Sequence[tuple[Any, int]]]) -> list[int]:
    """Each node's position, given its key and its edges as a label and a neighbour.

    Equal keys are told apart by their surroundings, as in colour refinement. Of nodes
    that look alike at any distance, one is picked. Those are interchangeable in all but
    contrived graphs, such as rings of different lengths with the same key throughout.
    """
    rank = _ranks(keys)
    while tied := {it for it, count in Counter(rank).items() if count > 1}:
        finer = _ranks(
            [
                (own, *sorted((label, rank[to]) for label, to in around if own in tied))
                for own, around in zip(rank, edges, strict=True)
            ]
        )
        if finer == rank:
            picked = rank.index(min(tied))
            finer = _ranks([(own, at != picked) for at, own in enumerate(rank)])
        rank = finer
    return rank
