"""Has each program of unrebuilt.toml work under palloc-run --check, and fails on any report."""

import argparse
import os
import shlex
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from . import CORPUS_DIR, CorpusError, printable, sandbox

SYSTEM_PATH = "/usr/bin:/usr/sbin:/usr/lib/postgresql/15/bin"
TIMEOUT_SECONDS = 600
PREPARE = "seq 60000 | sed 's/.*/line & of the text, with é and & again/' > text\n"


def _work(script: str, prefix: Path, directory: Path) -> str:
    """What went wrong, or nothing. Reports go to files, since a server's child may die unseen."""
    reports, log = directory / "reports", directory / "log"
    reports.mkdir()
    for each in (directory, reports):
        each.chmod(0o777)
    options = [os.environ.get("PALLOC_OPTIONS", ""), f"log_path={reports}/report"]
    environment = {
        "PATH": SYSTEM_PATH,
        "HOME": str(directory),
        "LC_ALL": "C.UTF-8",
        "PALLOC_OPTIONS": ":".join(filter(None, options)),
    }
    proof = f"grep -q {shlex.quote(str(prefix))}/lib/palloc/check/ /proc/self/maps\n"
    shell = ["bash", "-e", "-o", "pipefail", "-c", proof + script]
    command = shlex.join([str(prefix / "bin/palloc-run"), "--check", *shell])
    works = sandbox.run(PREPARE + command, directory, environment, log, TIMEOUT_SECONDS)
    said = "".join(each.read_text(errors="replace") for each in sorted(reports.iterdir()))
    return said or ("" if works else f"it failed:\n{log.read_text(errors='replace')[-2000:]}")


def _copy_for_any_user(palloc: Path, prefix: Path) -> None:
    """PostgreSQL refuses to run as root, and another user may not be able to reach the tree."""
    for part in ("bin/palloc-run", "lib/palloc/check/libpalloc2.so.0"):
        if not (palloc / part).exists():
            raise CorpusError(f"{palloc / part} is missing: build Palloc, or give --palloc")
        (prefix / part).parent.mkdir(parents=True)
        shutil.copy(palloc / part, prefix / part)


def _run(palloc: Path, names: list[str]) -> int:
    programs = tomllib.loads((CORPUS_DIR / "unrebuilt.toml").read_text())
    if unknown := set(names) - set(programs):
        raise CorpusError(f"no program '{min(unknown)}'; there are {', '.join(programs)}")
    names = names or list(programs)
    if missing := [name for name in names if not shutil.which(name, path=SYSTEM_PATH)]:
        packages = " ".join(programs[name]["packages"] for name in missing)
        raise CorpusError(f"{', '.join(missing)} not found: install {packages}")
    sandbox.check()
    failures = 0
    with tempfile.TemporaryDirectory(".palloc-unrebuilt") as scratch:
        top = Path(scratch)
        top.chmod(0o755)
        _copy_for_any_user(palloc, top / "palloc")
        for name in names:
            (top / name).mkdir()
            trouble = _work(programs[name]["work"], top / "palloc", top / name)
            print(f"{name:14}{'FAILED' if trouble else 'clean'}", flush=True)
            for line in trouble.splitlines()[:60]:
                print(f"    {printable(line)}")
            failures += bool(trouble)
    print(f"{len(names) - failures} of {len(names)} programs worked with no report")
    return 1 if failures else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", help="from unrebuilt.toml; by default all")
    parser.add_argument(
        "--palloc", type=Path, default=CORPUS_DIR.parent / "build", help="a build or installation"
    )
    options = parser.parse_args()
    try:
        return _run(options.palloc, options.programs)
    except CorpusError as error:
        print(f"corpus: error: {printable(str(error))}", file=sys.stderr)
        return 2
