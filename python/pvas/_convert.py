"""Arguments on their way to the extension, and numbers on their way back.

Numbers go through `Decimal`, since `int` and `str` refuse more than 4,300 digits.
"""

import math
import operator
import os
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import SupportsIndex, TypeAlias

from . import _native

Path: TypeAlias = str | os.PathLike[str]
Settings: TypeAlias = Mapping[str, SupportsIndex] | None
Texts: TypeAlias = str | Iterable[str]


def integer(text: str) -> int:
    return int(Decimal(text))


def number(text: str) -> int | float:
    """A number of the JSON, where `unbounded` is infinity."""
    return math.inf if text == "unbounded" else integer(text)


def digits(value: SupportsIndex) -> str:
    return str(Decimal(operator.index(value)))


def spelled(value: float) -> str:
    return "unbounded" if isinstance(value, float) else digits(value)


def settings(values: Settings) -> list[tuple[str, str]]:
    return [(name, digits(value)) for name, value in dict(values or {}).items()]


def texts(given: Texts) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def quoted(name: str) -> str:
    """Any name as a target spells it."""
    return '"' + re.sub(r"[^\w ]", lambda it: f"\\u{{{ord(it[0]):x}}}", name) + '"'


def limits(
    timeout: float | None, memory: int | str | None = None, jobs: int | None = None
) -> _native.Limits:
    """Starts the clock."""
    given = os.environ.get("PVAS_JOBS") or None if jobs is None else str(jobs)
    size = None if memory is None else str(memory)
    return _native.Limits("0" if timeout is None else str(timeout), size, given)


def read(path: Path, limit: int) -> bytes:
    """The file to its end, or far enough to tell that it has more than `limit` bytes."""
    data = bytearray()
    with open(os.fspath(path), "rb") as file:
        while len(data) <= limit and (chunk := file.read(1 << 20)):
            data += chunk
    return bytes(data)


def write(path: Path, text: str) -> None:
    with open(os.fspath(path), "wb") as file:
        file.write(text.encode())
