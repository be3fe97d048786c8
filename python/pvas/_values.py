"""Bounds and runs, read from their JSON."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from ._convert import integer, number, spelled
from ._errors import Error

Fields: TypeAlias = dict[str, Any]
Verdict: TypeAlias = Literal["bounded", "unbounded", "unknown"]


@dataclass(frozen=True, repr=False)
class Bound:
    """What is known of a greatest value. Numbers are `int`; unbounded is `math.inf`."""

    at_least: int | float
    """What a run reaches."""
    at_most: int | float | None
    """What no run passes, or None if no number is proved."""
    verdict: Verdict
    """Whether there is a greatest value, which can be proved without a number."""
    at_least_formula: str | None = None
    """With `vary`, what a run reaches from any initial values, if that is proved."""
    at_most_formula: str | None = None
    """With `vary`, what no run passes from any initial values, if that is proved."""

    @property
    def value(self) -> int | float | None:
        """The greatest value, or None if it is not known exactly."""
        return self.at_most if self.at_least == self.at_most else None

    def __str__(self) -> str:
        if self.value is not None:
            return spelled(self.value)
        most = "" if self.at_most is None else spelled(self.at_most)
        return f"{spelled(self.at_least)}..{most}"

    def __repr__(self) -> str:
        return f"<Bound {self}>"


def bound(fields: Fields) -> Bound:
    most = None if fields["at_most"] is None else number(fields["at_most"])
    verdict: Verdict = "unbounded" if most == math.inf else "bounded"
    return Bound(
        number(fields["at_least"]),
        most,
        "unknown" if most is None and not fields.get("finite") else verdict,
        fields.get("at_least_formula"),
        fields.get("at_most_formula"),
    )


@dataclass(frozen=True)
class Step:
    """One rule or transition fires."""

    rule: int
    """Its position in the model, counted from 0."""
    text: str
    """The step in the model's names."""
    lines: tuple[int, ...] = field(repr=False)
    """Its line in the source; in a program, each line that it passes."""


@dataclass(frozen=True)
class Repeat:
    """Some steps repeat."""

    times: int | float | str
    """A number, `math.inf` for "often enough", or a formula over outer rounds."""
    steps: tuple["Step | Repeat", ...]
    round: str | None = None
    """The name that inner formulas give to the round's number, counted from 0."""


@dataclass(frozen=True)
class Call:
    """A procedure that has started and not returned."""

    procedure: str
    line: int
    locals: dict[str, str]


@dataclass(frozen=True)
class Failure:
    """An assertion that fails, or a value that leaves its range."""

    line: int
    message: str
    globals: dict[str, str]
    depth: int
    calls: tuple[Call, ...]
    """The innermost calls, with the innermost first."""


@dataclass(frozen=True)
class Run:
    """The run behind an answer, with its loops folded."""

    steps: tuple[Step | Repeat, ...]
    is_cut: bool
    """Whether it goes on after the 10,000 steps that are listed."""
    length: int | None
    """The number of steps when unrolled, if that is known."""
    initial: dict[str, int | float]
    """The first value of each `>=` counter."""
    final: dict[str, int | float] | None
    """Each counter's last value, if `length` is known. A query leaves out zeros."""
    failure: Failure | None
    """In a program, what fails at the end."""

    def unrolled(self) -> Iterator[Step]:
        """Each step in turn. It is an `Error` if the run is cut, or lacks a count."""
        if self.is_cut:
            raise Error("the run is cut; `pvas run --certificate` unrolls all of it")
        return _unrolled(self.steps)


def _unrolled(steps: Iterable[Step | Repeat]) -> Iterator[Step]:
    for step in steps:
        if isinstance(step, Step):
            yield step
        elif isinstance(step.times, int):
            for _ in range(step.times):
                yield from _unrolled(step.steps)
        else:
            raise Error("a loop has no fixed count; `pvas run --certificate` picks one")


def _step(fields: Fields) -> Step | Repeat:
    if "rule" in fields:
        lines = tuple(map(int, fields["lines"]))
        return Step(int(fields["rule"]), fields["step"], lines)
    times = fields.get("repeat_formula") or number(fields["repeat"])
    return Repeat(times, tuple(map(_step, fields["steps"])), fields.get("round"))


def _failure(fields: Fields) -> Failure:
    calls = [
        Call(it["procedure"], int(it["line"]), it["locals"]) for it in fields["calls"]
    ]
    line, depth = int(fields["line"]), integer(fields["depth"])
    return Failure(line, fields["message"], fields["globals"], depth, tuple(calls))


def run(fields: Fields) -> Run | None:
    def values(key: str) -> dict[str, int | float]:
        return {name: number(it) for name, it in fields.get(key, {}).items()}

    if "run" not in fields:
        return None
    return Run(
        tuple(map(_step, fields["run"])),
        fields.get("run_is_cut", False),
        integer(fields["length"]) if "length" in fields else None,
        values("initial"),
        values("final") if "final" in fields else None,
        _failure(fields["failure"]) if "failure" in fields else None,
    )
