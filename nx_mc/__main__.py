"""The `nx-mc` command."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from nx_mc.cli.flags import as_flags, parse
from nx_mc.support.imports import collector_paused

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as shells report those signals


def _say(sort: str, message: object) -> None:
    print(f"nx-mc: {sort}: {as_flags(' '.join(str(message).split()))}", file=sys.stderr)


def _show(message: object, *where: Any, **more: Any) -> None:
    _say("warning", message)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    flags = parse(arguments)
    try:
        with collector_paused():
            import networkx as nx  # only now, so that --help is instant

            from nx_mc.cli import commands

        with warnings.catch_warnings():
            warnings.showwarning = _show
            try:
                getattr(commands, flags.command)(flags)
            except BrokenPipeError:
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                return _PIPE_CLOSED
            except (nx.NetworkXException, OSError, MemoryError) as error:
                _say("error", str(error) or "Out of memory.")
                return 1
    except KeyboardInterrupt:
        _say("error", "Interrupted.")
        return _INTERRUPTED
    return 0


if __name__ == "__main__":
    sys.exit(main())
