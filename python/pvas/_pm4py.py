"""Nets of pm4py, by way of PNML.

Its classes are recognised by their names, so this module never imports it. A
certificate speaks of positions while pm4py keeps sets, so the nodes are sorted by what
is the same in every process.
"""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from . import _native
from ._convert import Settings, digits, settings
from ._errors import InputError
from ._model import Model
from ._order import ranks

_IGNORING = "to ignore that, load what pm4py.write_pnml writes"


class Pm4pyModel(Model):
    """A net from pm4py, with the way back to its objects."""

    places: dict[str, Any]
    """Each of pm4py's places, by the name that answers give it."""
    transitions: list[Any]
    """Each of pm4py's transitions, at the position that a `Step.rule` gives."""
    pnml: str
    """The net as a file, which `pvas verify` takes with this model's certificates."""

    @cached_property
    def _names(self) -> dict[object, str]:
        return {place: name for name, place in self.places.items()}

    def _counter(self, key: object) -> str:
        return self._names.get(key) or super()._counter(key)


class _Arc(NamedTuple):
    source: int
    target: int
    kind: str
    weight: str


def from_pm4py(
    net: Any,
    marking: Mapping[Any, int],
    final_marking: Mapping[Any, int] | None = None,
    *,
    set: Settings = None,
) -> Pm4pyModel:
    """A `PetriNet` with its initial marking, and the final one that "sound" speaks of.

    Weights, inhibitor and reset arcs mean what they mean to pm4py's
    `InhibitorResetSemantics`. What a net of `pvas` cannot have is an `InputError`.
    """
    if not _is(net, "PetriNet"):
        raise TypeError(f"expected a PetriNet of pm4py, not {type(net).__name__}")
    places, transitions = list(net.places), list(net.transitions)
    nodes = places + transitions
    if not nodes:
        raise InputError("this net has no places and no transitions")
    for transition in transitions:
        _refuse_extensions(transition)
    first = _tokens(places, marking, "the initial marking")
    last = _tokens(
        places, {} if final_marking is None else final_marking, "the final marking"
    )
    arcs = _arcs(net, places, transitions)

    names = [_name(it.name) for it in nodes]
    labels = [it.properties.get("place_name_tag") for it in places]
    labels += [it.label for it in transitions]
    shown = [
        name if it is None else _name(it)
        for name, it in zip(names, labels, strict=True)
    ]
    # Miners give a transition a random name, but its activity as the label.
    keys = [(0, _natural(names[at]), first[at], last[at]) for at in range(len(places))]
    keys += [
        (1, _natural(shown[at]), names[at], "") for at in range(len(places), len(nodes))
    ]
    edges: list[list[tuple[Any, int]]] = [[] for _ in nodes]
    for source, target, kind, weight in arcs:
        edges[source].append((("to", kind, weight), target))
        edges[target].append((("from", kind, weight), source))
    rank = ranks(keys, edges)
    order = sorted(range(len(nodes)), key=rank.__getitem__)
    place_order, transition_order = order[: len(places)], order[len(places) :]
    ids = _ids(names, place_order, transition_order)

    lines = ['<pnml><net id="net"><page id="page">']
    for at in order:
        tag = "place" if at < len(places) else "transition"
        inner = _label("name", shown[at]) + _position(nodes[at])
        inner += _label("initialMarking", first[at]) if tag == "place" else ""
        lines.append(f'<{tag} id="{_xml(ids[at])}">{inner}</{tag}>')
    arcs.sort(key=lambda it: (rank[it.source], rank[it.target], it.kind, it.weight))
    for at, (source, target, kind, weight) in enumerate(arcs):
        ends = f'source="{_xml(ids[source])}" target="{_xml(ids[target])}"'
        inner = _label("arctype", kind) + _label("inscription", weight)
        lines.append(f'<arc id="arc{at}" {ends}>{inner}</arc>')
    lines.append("</page><finalmarkings><marking>")
    for at in place_order:
        if last[at] != "0":
            lines.append(
                f'<place idref="{_xml(ids[at])}"><text>{last[at]}</text></place>'
            )
    pnml = "\n".join([*lines, "</marking></finalmarkings></net></pnml>\n"])

    name = _name(net.name or "<pm4py>")
    native = _native.Model(pnml.encode(), name, "pnml", None, settings(set))
    model = Pm4pyModel(native, name, None)
    model.places = {ids[at]: nodes[at] for at in place_order}
    model.transitions, model.pnml = [nodes[at] for at in transition_order], pnml
    return model


def _is(value: object, class_name: str) -> bool:
    return any(it.__name__ == class_name for it in type(value).__mro__)


def _natural_number(value: Any, what: str) -> str:
    try:
        if value >= 0 and int(value) == value:
            return digits(int(value))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} is {value!r}, which is no natural number")


def _tokens(places: Sequence[Any], marking: Mapping[Any, int], what: str) -> list[str]:
    if not isinstance(marking, Mapping):
        raise TypeError(f"{what} must be a Marking, not {type(marking).__name__}")
    for stranger in marking.keys() - places:
        raise InputError(f"{what} has {stranger!r}, which is no Place of this net")
    return [_natural_number(marking.get(it, 0), f"{what} of {it!r}") for it in places]


def _refuse_extensions(transition: Any) -> None:
    properties = transition.properties
    if str(properties.get("guard") or "true").strip().lower() != "true":
        raise InputError(f"transition {transition!r} has a guard; {_IGNORING}")
    if "stochastic_distribution" in properties:
        raise InputError(
            f"transition {transition!r} has a delay or a priority; {_IGNORING}"
        )
    if getattr(transition, "weight", 1) == 0:
        raise InputError(
            f"transition {transition!r} has the probability 0; {_IGNORING}"
        )


def _arcs(net: Any, places: Sequence[Any], transitions: Sequence[Any]) -> list[_Arc]:
    # pm4py fires by the arcs of the transitions, but draws and saves those of the net.
    listed = {id(it): it for it in net.arcs}
    linked = {id(it): it for one in transitions for it in [*one.in_arcs, *one.out_arcs]}
    index = {id(it): at for at, it in enumerate([*places, *transitions])}
    arcs = []
    for key, arc in (listed | linked).items():
        source, target = index.get(id(arc.source)), index.get(id(arc.target))
        if source is None or target is None:
            raise InputError(f"arc {arc!r} has an end that is not in the net")
        is_input = source < len(places)
        if is_input == (target < len(places)):
            raise InputError(f"arc {arc!r} does not join a place and a transition")
        if key not in listed or key not in linked:
            raise InputError(
                f"arc {arc!r} must be in the net's and its transition's arcs"
            )
        kind = _kind(arc)
        if kind != "normal" and not is_input:
            raise InputError(
                f"{kind} arc {arc!r} must lead from a place to a transition"
            )
        weight = _natural_number(arc.weight, f"the weight of arc {arc!r}")
        if kind == "inhibitor" and weight != "1":
            message = f"inhibitor arc {arc!r} tests for an empty place, as in pm4py"
            warnings.warn(f"{message}, which ignores its weight {weight}", stacklevel=3)
        arcs.append(_Arc(source, target, kind, weight if kind == "normal" else "1"))
    return arcs


def _kind(arc: Any) -> str:
    kind = "reset" if _is(arc, "ResetArc") else "normal"
    kind = "inhibitor" if _is(arc, "InhibitorArc") else kind
    if (said := arc.properties.get("arctype") or kind) != kind:
        raise InputError(
            f"arc {arc!r} has the arctype {said!r}, but pm4py fires it as {kind}; "
            "make inhibitor and reset arcs with add_arc_from_to(…, type=…)"
        )
    return kind


def _name(name: object) -> str:
    """The name as text, with what XML cannot hold spelled out."""
    return re.sub("[\0\ud800-\udfff]", lambda it: repr(it[0])[1:-1], str(name))


def _natural(name: str) -> tuple[Any, ...]:
    """A key that puts p2 before p10."""
    parts = re.split(r"([0-9]+)", name)
    return tuple((len(it) if at % 2 else 0, it) for at, it in enumerate(parts))


def _ids(names: Sequence[str], *groups: Sequence[int]) -> dict[int, str]:
    """Distinct ids. Namesakes in a group all get a number, so that none passes for all."""
    ids: dict[int, str] = {}
    taken, reserved = {""}, frozenset(names)
    numbered: dict[str, Iterator[str]] = {}
    for group in groups:
        bearers = Counter(names[at] for at in group)
        for at in group:
            name = names[at]
            if bearers[name] > 1 or name in taken:
                name = next(numbered.setdefault(name, _numbered(name, reserved)))
            ids[at] = name
            taken.add(name)
    return ids


def _numbered(name: str, reserved: frozenset[str]) -> Iterator[str]:
    number = 0
    while True:
        number += 1
        if f"{name}_{number}" not in reserved:
            yield f"{name}_{number}"


def _xml(text: str) -> str:
    """References keep the reader from trimming a name, or changing its line breaks."""
    return re.sub(r"[^\w.-]", lambda it: f"&#{ord(it[0])};", text)


def _label(tag: str, text: str) -> str:
    return f"<{tag}><text>{_xml(text)}</text></{tag}>"


def _position(node: Any) -> str:
    """Where its author drew the node, if pm4py read it from such a file."""
    match node.properties.get("layout_information_petri"):
        case ((int() | float() as x, int() | float() as y), _):
            return f'<graphics><position x="{x}" y="{y}"/></graphics>'
    return ""
