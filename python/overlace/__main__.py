"""The `overlace` command."""

import signal
import sys

from overlace._native import run_command


def main() -> None:
    # The command handles Ctrl-C itself, and removes its unfinished output.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(run_command(["overlace", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
