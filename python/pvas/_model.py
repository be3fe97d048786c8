"""A model, the ways to read one, and its questions."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, SupportsIndex, TypeAlias

from . import _native
from ._answers import BoundsAnswer, CheckAnswer, CoverAnswer, QueryAnswers
from ._certificate import Certificate, Proved
from ._convert import (
    Path,
    Settings,
    Texts,
    digits,
    limits,
    quoted,
    read,
    settings,
    texts,
)
from ._display import Picture, Row, brief, html, node_limit
from ._errors import InputError

Target: TypeAlias = str | Mapping[Any, SupportsIndex]


class Model:
    """A pushdown system, a net, a grammar or a program. Threads may share it.

    `load`, `parse` and `from_pm4py` make one. The questions share these arguments:

    - `timeout`: seconds; 0 or None for no limit.
    - `memory`: by how much the process may grow, in bytes or as "4G"; 0 for no limit.
    - `jobs`: how many threads work at once. With 1, the certificate never varies.
    - `set`: other initial values, or other values of a program's constants.
    - `final_values`: for a grammar, asks only about the values after whole words.

    At a limit the answer has what is proved by then, and says why it `stopped`.
    """

    name: str
    """The path as it was given, or else a name such as `<text>`."""
    kind: str
    """One of "system", "net", "grammar" and "program"."""
    format: str
    """The format that it was read in."""
    counters: list[str]
    """The names of its counters; in PNML, the ids of its places."""
    notes: list[str]
    """What the reader ignored or warns of."""

    def __init__(self, native: _native.Model, name: str, path: str | None) -> None:
        self._native, self._path = native, path
        self.name, self.kind, self.format = name, native.kind(), native.format()
        self.counters, self.notes = native.counters(), native.notes()

    def check(
        self,
        *,
        only: Literal["counters", "stack", "system"] | None = None,
        timeout: float | None = 60,
        memory: int | str | None = None,
        jobs: int | None = None,
        set: Settings = None,
        final_values: bool = False,
    ) -> CheckAnswer:
        """Are the counters bounded? The stack? The whole system? `only` asks one."""
        if only not in (None, "counters", "stack", "system"):
            raise InputError("only: expected counters, stack or system")
        clock = limits(timeout, memory, jobs)
        return CheckAnswer(self._ask(only or "check", clock, set, final_values))

    def bounds(
        self,
        *,
        vary: Texts = (),
        timeout: float | None = 60,
        memory: int | str | None = None,
        jobs: int | None = None,
        set: Settings = None,
        final_values: bool = False,
    ) -> BoundsAnswer:
        """The greatest value of each counter, and the greatest height of the stack.

        `vary` also asks for formulas that hold whatever these counters start with.
        """
        clock = limits(timeout, memory, jobs)
        return BoundsAnswer(self._ask("bounds", clock, set, final_values, vary=vary))

    def cover(
        self,
        target: Target | Iterable[Target] | None = None,
        *others: Target,
        file: Path | None = None,
        timeout: float | None = 60,
        memory: int | str | None = None,
        jobs: int | None = None,
        set: Settings = None,
        final_values: bool = False,
    ) -> CoverAnswer:
        """Can a run reach one of the targets, such as "at open, x >= 3"?

        A mapping such as `{"x": 3, "y": 1}` asks for at least these values at once.
        Without any, the target is that in `file`, that in `NAME.formula` beside
        `NAME.lola`, or else the model's own.
        """
        targets = list(map(self._target, _given("target", target, others)))
        if targets and file is not None:
            raise InputError("give targets or a file, but not both")
        clock = limits(timeout, memory, jobs)
        return CoverAnswer(self._ask("cover", clock, set, final_values, targets, file))

    def query(
        self,
        ask: Texts | None = None,
        *others: str,
        file: Path | None = None,
        timeout: float | None = 60,
        memory: int | str | None = None,
        jobs: int | None = None,
        set: Settings = None,
    ) -> QueryAnswers:
        """Answers queries, such as "sound" or "AG p + q = 1", and those in `file`.

        Without any, they are those that the model stores, or else "deadlock", "safe",
        "quasi-live" and, for a workflow net, "sound". `timeout` is for all together.
        """
        queries, clock = _given("query", ask, others), limits(timeout, memory, jobs)
        return QueryAnswers(self._ask("query", clock, set, False, queries, file))

    def verify(
        self, certificate: str | bytes | os.PathLike[str], *, timeout: float | None = 60
    ) -> Proved:
        """Checks a certificate: its text, or a file given as a `pathlib.Path`.

        It raises `Rejected` unless the claims are proved, or `Stopped` at the timeout.
        A certificate carries its own targets and settings, so read the claims.
        """
        clock = limits(timeout)
        if isinstance(certificate, os.PathLike):
            certificate = Certificate.load(certificate)
        elif type(certificate) is str and certificate.endswith(".json"):
            raise InputError("a str is a certificate's text; give a file as a Path")
        if isinstance(certificate, str):
            certificate = certificate.encode()
        if not isinstance(certificate, bytes):
            raise TypeError(f"expected a certificate, not {type(certificate).__name__}")
        return Proved(*self._native.verify(certificate, clock))

    def picture(self, *, nodes: int | None = None, layout: bool = True) -> Picture:
        """A drawing of the model, cut down to `nodes` nodes.

        A net has the coordinates of its file, unless `layout` is false.
        """
        return Picture(self._native.svg(node_limit(nodes), layout))

    def state_graph(self, *, nodes: int | None = None) -> Picture:
        """The reachability or coverability graph. The checker does not see it.

        It is an `InputError` if that has more than `nodes` nodes, by default 100.
        """
        return Picture(self._native.state_graph(node_limit(nodes)))

    def _counter(self, key: object) -> str:
        if not isinstance(key, str):
            raise InputError(f"{key!r} is no counter or place of this model")
        return key

    def _target(self, target: Target) -> str:
        if not isinstance(target, Mapping):
            return target
        least = [
            f"{quoted(self._counter(it))} >= {digits(target[it])}" for it in target
        ]
        return ", ".join(least) or "EF (TRUE)"

    def _ask(
        self,
        question: str,
        clock: _native.Limits,
        set: Settings,
        final_values: bool,
        given: Texts = (),
        file: Path | None = None,
        vary: Texts = (),
    ) -> _native.Answer:
        values = settings(set)
        native = self._native.with_settings(values) if values else self._native
        request: _native.Request = {
            "question": question,
            "final_values": final_values,
            "vary": texts(vary),
            "texts": texts(given),
            "file": None if file is None else os.fsdecode(file),
            "path": self._path,
        }
        return native.ask(request, clock)

    @cached_property
    def _picture(self) -> Picture:
        return self.picture()

    def __repr__(self) -> str:
        summary = self._native.summary()
        return brief(self, self.name, [summary[0].lower() + summary[1:]])

    def _repr_html_(self) -> str:
        notes: list[Row] = [("note", "", "plain", [it]) for it in self.notes]
        return html(f"{self.name}: {self._native.summary()}", notes, self._picture)

    def _repr_svg_(self) -> str:
        return self._picture.svg


def _given(noun: str, first: Any, others: tuple[Any, ...]) -> list[Any]:
    if first is None:
        return list(others)
    given = [first, *others] if isinstance(first, str | Mapping) else [*first, *others]
    if not given:
        raise InputError(f"the list has no {noun}; leave it out to ask the model's own")
    return given


def load(
    path: Path,
    format: str | None = None,
    *,
    net: str | int | None = None,
    set: Settings = None,
) -> Model:
    """Reads a file. Without a `format`, its extension decides, or else its content.

    `net` picks one of several nets in PNML, by id, name or position from 1. `set` gives
    other initial values, or other values for a program's constants.
    """
    name = os.fsdecode(path)
    data = read(name, _native.MAX_FILE_BYTES)
    native = _native.Model(data, name, format, _choice(net), settings(set))
    shown = os.fsencode(name).decode(errors="replace")
    return Model(native, shown, os.path.abspath(name))


def parse(
    text: str | bytes,
    format: str | None = None,
    *,
    net: str | int | None = None,
    set: Settings = None,
) -> Model:
    """Reads a model from its text, with the arguments of `load`.

    The formats are "pvas", "gvas", "prog", "pco", "pnml", "spec", "lola" and "net".
    """
    # The mark overrules an XML declaration of the encoding that the text once had.
    data = text.encode("utf-8-sig") if isinstance(text, str) else text
    native = _native.Model(data, "<text>", format, _choice(net), settings(set))
    return Model(native, "<text>", None)


def _choice(net: str | int | None) -> str | None:
    return None if net is None else str(net)
