"""The `mimus` command, which `python -m mimus` runs too."""

import signal
import sys

from mimus import _native


def main() -> int:
    """Run the command that the process's arguments name, and return its exit status."""
    # Python's own handler would not run until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["mimus", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
