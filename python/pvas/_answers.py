"""The answers to the four questions.

Each attribute is read from the command's JSON. What takes work to find, such as runs,
explanations and pictures, is found when it is first asked for.
"""

import json
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal, NoReturn

from . import _native
from ._certificate import Certificate
from ._display import Picture, Row, brief, html, node_limit
from ._errors import InputError, in_python
from ._values import Bound, Fields, Run, Verdict, bound, run

_TRUTH = {"yes": True, "true": True, "no": False, "false": False}


class _NoTruth:
    def __bool__(self) -> NoReturn:
        # `if model.cover(…):` would otherwise take "no" and "unknown" for "yes".
        raise TypeError(
            f"a {type(self).__name__} is neither true nor false; test an attribute"
        )


class Answer(_NoTruth):
    """What an analysis has established. All that it says has passed the checker.

    `print` shows it as the command does, and a notebook adds a picture.
    """

    stopped: Literal["time", "memory", "undecided"] | None
    """Why a part of the answer is unknown, or None if the answer is whole."""
    reason: str | None
    """The same in words."""
    relaxed: bool
    """Whether time, priorities or data were ignored, so that a run may be spurious."""

    def __init__(self, native: _native.Answer) -> None:
        self._native = native
        self._fields: Fields = json.loads(native.json(whole=False))
        self.stopped = self._fields.get("stopped")
        self.reason = self._fields.get("reason")
        self.relaxed = self._fields.get("relaxed", False)

    @cached_property
    def _line(self) -> str:
        return self._native.json(whole=True)

    @cached_property
    def _explained(self) -> tuple[str, list[Row]]:
        return self._native.explain()

    @cached_property
    def _picture(self) -> Picture:
        return self.picture()

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's `--json`, where numbers are decimal strings."""
        return dict(json.loads(self._line))

    @cached_property
    def notes(self) -> list[str]:
        """What the reader ignored; for a program, what may lie behind good news."""
        return list(self.to_dict().get("notes", []))

    @cached_property
    def certificate(self) -> Certificate | None:
        """The proofs of the answer, or None if nothing is proved."""
        text = self._native.certificate()
        return None if text is None else Certificate(text)

    def picture(
        self,
        view: Literal["auto", "model", "tree"] = "auto",
        *,
        nodes: int | None = None,
    ) -> Picture:
        """The model with the answer's run marked, or the run's flow tree.

        "auto" is the tree for a grammar. Of several queries, the run is that of the
        first which shows a fault.
        """
        return Picture(self._native.svg(view, node_limit(nodes)))

    def report(self) -> str:
        """One HTML page that works offline, as `pvas report` writes it."""
        return self._native.report()

    def _verdicts(self) -> list[str]:
        raise NotImplementedError

    def __str__(self) -> str:
        return self._explained[0].rstrip("\n")

    def __repr__(self) -> str:
        stop = [f"stopped: {self.stopped}"] if self.stopped else []
        return brief(self, self._fields["model"], stop + self._verdicts())

    def _repr_html_(self) -> str:
        return html(self._fields["model"], self._explained[1], self._picture)

    def _repr_svg_(self) -> str:
        return self._picture.svg


class CheckAnswer(Answer):
    """Each part is "bounded", "unbounded" or "unknown"; None if it was not asked."""

    counters: Verdict | None
    stack: Verdict | None
    system: Verdict | None
    for_every_initial_value: list[str]
    """The parts that are proved bounded whatever the counters start with."""

    def __init__(self, native: _native.Answer) -> None:
        super().__init__(native)
        self.counters = self._fields.get("counters")
        self.stack = self._fields.get("stack")
        self.system = self._fields.get("system")
        self.for_every_initial_value = self._fields.get("for_every_initial_value", [])

    def _verdicts(self) -> list[str]:
        parts = [it for it in ["counters", "stack", "system"] if it in self._fields]
        return [f"{it} {self._fields[it]}" for it in parts]


class BoundsAnswer(Answer):
    """The greatest values. `answer["x"]` is short for `answer.bounds["x"]`."""

    bounds: dict[str, Bound]
    """The bound of each counter, by name; in PNML, by place id."""
    height: Bound | None
    """The bound of the stack's height. A grammar has none."""

    def __init__(self, native: _native.Answer) -> None:
        super().__init__(native)
        self.bounds = {name: bound(it) for name, it in self._fields["bounds"].items()}
        self.height = bound(it) if (it := self._fields.get("height")) else None

    def __getitem__(self, counter: str) -> Bound:
        return self.bounds[counter]

    def __iter__(self) -> Iterator[str]:
        return iter(self.bounds)

    def _verdicts(self) -> list[str]:
        height = [f"height {self.height}"] if self.height else []
        return [f"{name} {it}" for name, it in self.bounds.items()] + height


class CoverAnswer(Answer):
    """Whether a run reaches a target."""

    coverable: bool | None
    """True, False, or None for unknown."""

    def __init__(self, native: _native.Answer) -> None:
        super().__init__(native)
        self.coverable = _TRUTH.get(self._fields["coverable"])

    @cached_property
    def run(self) -> Run | None:
        """A run that reaches a target, if there is one."""
        return run(self.to_dict())

    def _verdicts(self) -> list[str]:
        return [f"coverable {self._fields['coverable']}"]


class QueryAnswer(_NoTruth):
    """The answer to one query."""

    id: str
    """The query's name in its file, or else its text."""
    error: str | None
    """Why the query could not be asked. `answer` and `bound` then raise it."""
    reason: str | None
    """Why the answer is not whole."""
    dead: list[str]
    """For `quasi-live` and `sound`, transitions that can never fire."""
    undecided: list[str]
    """For `quasi-live`, those of which that is not known."""

    def __init__(self, answers: "QueryAnswers", position: int) -> None:
        self._answers, self._position = answers, position
        self._fields: Fields = answers._fields["queries"][position]
        self.id = self._fields["id"]
        self.error = in_python(self._fields.get("error", "")) or None
        self.reason = self._fields.get("reason")
        self.dead = self._fields.get("dead", [])
        self.undecided = self._fields.get("undecided", [])

    def _asked(self) -> Fields:
        if self.error is not None:
            raise InputError(f"query {self.id!r}: {self.error}")
        return self._fields

    @property
    def answer(self) -> bool | None:
        """True, False, or None for unknown. A `max` has a `bound` instead."""
        return _TRUTH.get(self._asked().get("answer", ""))

    @property
    def bound(self) -> Bound | None:
        """For a `max`, what is known of the greatest value."""
        return bound(self._fields) if "at_least" in self._asked() else None

    @property
    def why(self) -> str | None:
        """The first line of the explanation."""
        return self._answers._whole[self._position].get("why")

    @cached_property
    def run(self) -> Run | None:
        """The run behind the answer, if it has one."""
        return run(self._answers._whole[self._position])

    def picture(self, *, nodes: int | None = None) -> Picture:
        """The model, with this answer's run marked."""
        native = self._answers._native
        return Picture(native.query_svg(self._position, node_limit(nodes)))

    def _verdict(self) -> str:
        if self.error is not None:
            return f"error ({self.error})"
        return str(self.bound or self._fields["answer"])

    def __repr__(self) -> str:
        return brief(self, self.id, [self._verdict()])

    def _repr_html_(self) -> str:
        rows, count = self._answers._explained[1], len(self._answers)
        # The rows after the queries' own are about them all.
        rows = [rows[self._position], *rows[count:]]
        return html(self._answers._fields["model"], rows, self.picture())


class QueryAnswers(Answer):
    """The answers to queries, which can be indexed by position or by `id`."""

    @cached_property
    def queries(self) -> list[QueryAnswer]:
        """The answer to each query, in their order."""
        return [QueryAnswer(self, at) for at in range(len(self))]

    @cached_property
    def _whole(self) -> list[Fields]:
        return list(self.to_dict()["queries"])

    def __getitem__(self, key: int | str) -> QueryAnswer:
        if not isinstance(key, str):
            return self.queries[key]
        for query in self.queries:
            if query.id in (key, key.strip()):
                return query
        raise KeyError(key)

    def __contains__(self, id: object) -> bool:
        return any(query.id == id for query in self.queries)

    def __iter__(self) -> Iterator[QueryAnswer]:
        return iter(self.queries)

    def __len__(self) -> int:
        return len(self._fields["queries"])

    def _verdicts(self) -> list[str]:
        return [f"{it.id} → {it._verdict()}" for it in self.queries]
