"""The `pvas` command.

A batch starts a process for each file. Those run this file as a script without `site`,
and load the extension alone, since importing the package would double their start-up.
"""

import os
import signal
import sys

if __package__:
    from . import _native
else:
    sys.path.insert(0, os.path.dirname(__file__))
    import _native  # type: ignore[import-not-found, no-redef]


def main() -> None:
    """Makes the process as a Rust program would find it, and hands it over."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # No file that the command opens may take the place of a closed standard stream.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(spare)
    _native.command(["pvas", *sys.argv[1:]], [sys.executable, "-S", __file__])


if __name__ == "__main__":
    main()
