"""Certificates, and what a valid one proves."""

import json
from typing import Any

from . import _native
from ._convert import Path, read, write
from ._display import Row, brief, html
from ._errors import InputError


class Certificate(str):
    """Claims about a model with their proofs, as the JSON text of `--certificate`.

    One that was read is not to be trusted until `Model.verify` has accepted it.
    """

    __slots__ = ()

    @classmethod
    def load(cls, path: Path) -> "Certificate":
        """Reads a file in UTF-8 or UTF-16."""
        data = read(path, _native.MAX_CERTIFICATE_BYTES)
        try:
            return cls(data.decode(json.detect_encoding(data)).rstrip())
        except UnicodeDecodeError:
            error = InputError(f"{path}: a certificate is UTF-8 or UTF-16 text")
            error.file = str(path)
            raise error from None

    def save(self, path: Path) -> None:
        """Writes a file that `Model.verify` and `pvas verify` read."""
        write(path, self + "\n")

    def __repr__(self) -> str:
        return f"<pvas.Certificate: {len(self):,} characters of JSON>"


class Proved:
    """A certificate that the checker has accepted. It proves its claims, and no more."""

    claims: list[str]
    """What is proved, in sentences."""
    other_targets: bool
    """Whether the claims speak of other targets than those of the model's file."""

    def __init__(self, line: str, text: str, rows: list[Row]) -> None:
        self._line, self._text, self._rows = line, text, rows
        fields = self.to_dict()
        self._name: str = fields["model"]
        self.claims = fields["claims"]
        self.other_targets = fields.get("other_targets", False)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `pvas verify --json`."""
        return dict(json.loads(self._line))

    def __str__(self) -> str:
        return self._text.rstrip("\n")

    def __repr__(self) -> str:
        return brief(self, self._name, self.claims)

    def _repr_html_(self) -> str:
        return html(self._name, self._rows)
