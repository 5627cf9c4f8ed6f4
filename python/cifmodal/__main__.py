"""The `cifmodal` command."""

import signal
import sys

from ._native import run_command_line


def main() -> int:
    """Runs the command in this process, and gives its exit status."""
    # Python would hold Ctrl-C back until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command_line(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
