"""What has been done for one package in one configuration, kept so that a run can resume."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from . import CorpusError

FORMAT = 1
FILE_NAME = "state.json"


@dataclass
class Step:
    """The build, or one test."""

    passed: bool
    sites: list[str]
    logs: str  # a directory beside the state file
    script: str  # a digest of the commands
    cpu_seconds: float


@dataclass
class State:
    level: str
    flags: list[str]
    version: str  # of the package
    inputs: str  # a digest of the compiler and the entry's flags
    compiler: str
    build: Step | None = None
    names: list[str] = field(default_factory=list)  # of all the tests
    tests: dict[str, Step] = field(default_factory=dict)

    def save(self, directory: Path) -> None:
        partial = directory / f"{FILE_NAME}.partial"
        partial.write_text(json.dumps({"format": FORMAT, **asdict(self)}, indent=1))
        partial.replace(directory / FILE_NAME)


def load(directory: Path) -> State | None:
    path = directory / FILE_NAME
    if not path.exists():
        return None
    try:
        stored = json.loads(path.read_text())
        found = stored.pop("format")
        if found != FORMAT:
            raise CorpusError(f"{path} has format version {found}; this release reads {FORMAT}")
        build = stored.pop("build")
        tests = {name: Step(**step) for name, step in stored.pop("tests").items()}
        return State(**stored, build=build and Step(**build), tests=tests)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise CorpusError(f"{path} is damaged ({error}): remove it, or give --again") from error
