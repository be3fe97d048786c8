"""The exceptions."""

import re


class Error(Exception):
    """Something could not be done. Parts of its place that are not known are None."""

    file: str | None = None
    """The path of the text at fault, or a name such as `<text>` or `<target>`."""
    line: int | None = None
    """The line at fault, counted from 1."""
    column: int | None = None
    """The column at fault, in characters and counted from 1."""


class InputError(Error, ValueError):
    """A model, a target, a query or an argument is malformed, or does not fit."""


class Rejected(Error):
    """A certificate is damaged, or does not prove its claims about the model."""


class Stopped(Error, TimeoutError):
    """The time ran out before a certificate was checked."""


# Tracebacks and pickles then name no private module.
for _class in [Error, InputError, Rejected, Stopped]:
    _class.__module__ = "pvas"

# The library's advice names the command's flags.
_FLAGS = [
    (r"with --(format|net|target)\b", r"with \1="),
    (r"; --nodes\b", "; nodes="),
    (r"(try|as in) --(format|net) (\w+)", r'\1 \2="\3"'),
    (r"`--set (.*)=1`", r'set={"\1": 1}'),
    (r"`pvas query --ask 'EF …'`", 'query("EF …")'),
]


def in_python(message: str) -> str:
    """The message with arguments in place of flags."""
    for flag, argument in _FLAGS:
        message = re.sub(flag, argument, message)
    return message


def from_library(
    kind: type[Error],
    message: str,
    place: tuple[str | None, int | None, int | None, str | None],
) -> Error:
    """The exception for an error of the extension, which calls this."""
    file, line, column, excerpt = place
    file = "<target>" if file == "--target" else file
    error = kind(f"{file}: {in_python(message)}" if file else in_python(message))
    error.file, error.line, error.column = file, line, column
    if quoted := re.findall(r"^ *\d* \|.*", excerpt or "", re.MULTILINE):
        # From Python 3.11, a traceback ends with the line and a caret.
        vars(error)["__notes__"] = ["\n".join(quoted[1:3])]
    return error
