"""A progress line on stderr: rewritten in place on a terminal, and occasional in a log."""

import shutil
import sys
import time

SECONDS_BETWEEN_LOG_LINES = 10

_last_logged = time.monotonic()


def show(message: str) -> None:
    global _last_logged
    message = "".join(each for each in message if each.isprintable())
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        print(f"\r\033[K{message[:width]}", end="", file=sys.stderr, flush=True)
    elif message and time.monotonic() - _last_logged >= SECONDS_BETWEEN_LOG_LINES:
        _last_logged = time.monotonic()
        print(message, file=sys.stderr, flush=True)


def clear() -> None:
    show("")


def warn(message: str) -> None:
    clear()
    print(f"bench/run: {message}", file=sys.stderr)
