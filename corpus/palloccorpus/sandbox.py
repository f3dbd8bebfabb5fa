"""Runs an entry's shell commands in a network namespace that has only loopback."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

from . import CorpusError, output_of


def _isolated(*command: str) -> list[str]:
    as_user = ["--map-current-user", "--keep-caps"] if os.geteuid() else []
    script = 'PATH=$PATH:/usr/sbin:/sbin ip link set lo up && exec "$@"'
    return ["unshare", "--net", *as_user, "sh", "-c", script, "sh", *command]


def check() -> None:
    try:
        output_of(*_isolated("true"))
    except CorpusError as error:
        raise CorpusError(f"unshare and ip cannot make a network namespace: {error}") from error


def run(script: str, cwd: Path, environment: dict[str, str], log: Path, timeout: float) -> bool:
    """Says whether the script succeeded in time. Its process group ends with it.

    A run in the background ignores SIGINT, and tests must not inherit that.
    """
    with (
        log.open("ab") as output,
        subprocess.Popen(
            _isolated("env", "--default-signal", "bash", "-e", "-o", "pipefail", "-c", script),
            cwd=cwd,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        ) as child,
    ):
        try:
            return child.wait(timeout) == 0
        except subprocess.TimeoutExpired:
            output.write(f"\ncorpus: stopped after {timeout:g} s\n".encode())
            return False
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
