from typing import NoReturn, TypeAlias, TypedDict, final, type_check_only

VERSION: str
MAX_FILE_BYTES: int
MAX_CERTIFICATE_BYTES: int

_Row: TypeAlias = tuple[str, str, str, list[str]]

__all__ = [
    "MAX_CERTIFICATE_BYTES",
    "MAX_FILE_BYTES",
    "VERSION",
    "Answer",
    "Limits",
    "Model",
    "command",
]

@type_check_only
class Request(TypedDict):
    question: str
    final_values: bool
    vary: list[str]
    texts: list[str]
    file: str | None
    path: str | None

@final
class Limits:
    def __new__(cls, timeout: str, memory: str | None, jobs: str | None) -> Limits: ...

@final
class Answer:
    def json(self, whole: bool) -> str: ...
    def explain(self) -> tuple[str, list[_Row]]: ...
    def certificate(self) -> str | None: ...
    def svg(self, view: str, nodes: int | None) -> str: ...
    def query_svg(self, position: int, nodes: int | None) -> str: ...
    def report(self) -> str: ...

@final
class Model:
    def __new__(
        cls,
        data: bytes,
        name: str,
        format: str | None,
        net: str | None,
        set: list[tuple[str, str]],
    ) -> Model: ...
    def with_settings(self, set: list[tuple[str, str]]) -> Model: ...
    def kind(self) -> str: ...
    def format(self) -> str: ...
    def summary(self) -> str: ...
    def counters(self) -> list[str]: ...
    def notes(self) -> list[str]: ...
    def svg(self, nodes: int | None, layout: bool) -> str: ...
    def state_graph(self, nodes: int | None) -> str: ...
    def ask(self, request: Request, limits: Limits) -> Answer: ...
    def verify(
        self, certificate: bytes, limits: Limits
    ) -> tuple[str, str, list[_Row]]: ...

def command(arguments: list[str], launcher: list[str]) -> NoReturn: ...
