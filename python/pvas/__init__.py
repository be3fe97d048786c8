"""A verifier for pushdown vector addition systems and Petri nets.

`load`, `parse` and `from_pm4py` give a `Model`, whose methods ask the questions. Every
verdict has passed an independent checker, and has a certificate for `Model.verify`.

>>> import pvas
>>> model = pvas.parse("counters x = 3, y \\n start p \\n p -> p : x -= 1, y += 2")
>>> model.bounds()["y"].value
6
"""

from ._answers import (
    Answer,
    BoundsAnswer,
    CheckAnswer,
    CoverAnswer,
    QueryAnswer,
    QueryAnswers,
)
from ._certificate import Certificate, Proved
from ._display import Picture
from ._errors import Error, InputError, Rejected, Stopped
from ._model import Model, load, parse
from ._native import VERSION as _VERSION
from ._pm4py import Pm4pyModel, from_pm4py
from ._values import Bound, Call, Failure, Repeat, Run, Step

__version__: str = _VERSION

__all__ = [
    "Answer",
    "Bound",
    "BoundsAnswer",
    "Call",
    "Certificate",
    "CheckAnswer",
    "CoverAnswer",
    "Error",
    "Failure",
    "InputError",
    "Model",
    "Picture",
    "Pm4pyModel",
    "Proved",
    "QueryAnswer",
    "QueryAnswers",
    "Rejected",
    "Repeat",
    "Run",
    "Step",
    "Stopped",
    "from_pm4py",
    "load",
    "parse",
]
