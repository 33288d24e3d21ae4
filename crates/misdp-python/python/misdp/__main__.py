"""The `misdp` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command on this process's arguments, and return its exit status."""
    # The command handles Ctrl-C itself, as the Rust binary does.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["misdp", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
