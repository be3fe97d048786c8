"""The `pvas` command.

It loads the extension alone, since importing the package `pvas` would triple its
start-up. A batch starts a process for each file, which runs this file as a script.
"""

import importlib
import os
import signal
import sys


def main() -> None:
    """Makes the process as a Rust program would find it, and hands it over."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # No file that the command opens may take the place of a closed standard stream.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(spare)
    sys.path.insert(0, os.path.join(os.path.dirname(os.path.dirname(__file__)), "pvas"))
    native = importlib.import_module("_native")
    native.command(["pvas", *sys.argv[1:]], [sys.executable, "-S", __file__])


if __name__ == "__main__":
    main()
