"""Fetches source packages with a private apt state, and installs what their builds need."""

import os
import re
import shlex
import shutil
from pathlib import Path

from . import CorpusError, digest, output_of, progress
from .entries import Entry


def _as_source_list(path: Path) -> str:
    text = path.read_text(errors="replace")
    if path.suffix == ".sources":
        return re.sub(r"(?im)^Types:.*$", "Types: deb-src", text)
    lines = re.findall(r"(?m)^\s*deb(?:-src)?\s+(.*)$", text)
    return "".join(f"deb-src {line}\n" for line in dict.fromkeys(lines))


def _machine_lists() -> list[Path]:
    query = ["MAIN", "Dir::Etc::SourceList/f", "PARTS", "Dir::Etc::SourceParts/d"]
    answer = shlex.split(output_of("apt-config", "shell", *query))
    found = dict(word.split("=", 1) for word in answer)
    parts = [p for p in Path(found["PARTS"]).glob("*") if p.suffix in (".list", ".sources")]
    return [path for path in [Path(found["MAIN"]), *sorted(parts)] if path.is_file()]


class Sources:
    """A package is fetched once, so that every configuration builds the same version."""

    def __init__(self, work: Path) -> None:
        self.state = work / "apt"
        self.downloads = work / "sources"
        self.updated = False

    def _apt(self, tool: str, *words: str, cwd: Path | None = None) -> str:
        return output_of(tool, "-c", self.state / "apt.conf", *words, cwd=cwd)

    def _update(self) -> None:
        shutil.rmtree(self.state / "parts", ignore_errors=True)
        for name in ("parts", "lists/partial", "cache"):
            (self.state / name).mkdir(parents=True, exist_ok=True)
        for number, path in enumerate(_machine_lists()):
            suffix = ".sources" if path.suffix == ".sources" else ".list"
            (self.state / "parts" / f"{number}{suffix}").write_text(_as_source_list(path))
        # The machine's hooks would refresh machine-wide caches.
        (self.state / "apt.conf").write_text(
            f'Dir::Etc::SourceList "/dev/null";\nDir::Etc::SourceParts "{self.state}/parts";\n'
            f'Dir::State::Lists "{self.state}/lists";\nDir::Cache "{self.state}/cache";\n'
            "#clear APT::Update::Pre-Invoke;\n#clear APT::Update::Post-Invoke;\n"
            "#clear APT::Update::Post-Invoke-Success;\n"
        )
        try:
            self._apt("apt-get", "update", "-qq")
        except CorpusError as error:
            progress(f"going on with the lists that apt could fetch: {error}")
        self.updated = True

    def _download(self, source: str) -> None:
        """Takes apt's choice of version or, as a mirror may lack its files, any other."""
        progress(f"fetching {source}")
        if not self.updated:
            self._update()
        listed = self._apt("apt-cache", "showsrc", "--only-source", source)
        versions = re.findall(r"(?m)^Version: (\S+)$", listed)
        partial = self.downloads / f"{source}_partial"
        failure = "apt's sources do not have it"
        for wanted in [source, *(f"{source}={each}" for each in versions)] if versions else []:
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir(parents=True)
            try:
                self._apt("apt-get", "source", "--only-source", "-dqq", wanted, cwd=partial)
            except CorpusError as error:
                failure = str(error)
                continue
            shutil.rmtree(self.downloads / source, ignore_errors=True)
            partial.rename(self.downloads / source)
            return
        raise CorpusError(f"cannot fetch the source package {source}: {failure}")

    def _description(self, source: str) -> Path:
        if not any((self.downloads / source).glob("*.dsc")):
            self._download(source)
        return next((self.downloads / source).glob("*.dsc"))

    def version(self, entry: Entry) -> str:
        if not entry.directory:
            return self._description(entry.source).stem.partition("_")[2]
        top = Path(entry.directory)
        if not top.is_dir():
            raise CorpusError(f"the directory of {entry.name}, {top}, does not exist")
        files = sorted(path for path in top.rglob("*") if path.is_file())
        return "local-" + digest([(p.relative_to(top), digest(p.read_bytes())) for p in files])[:8]

    def unpack(self, entry: Entry, tree: Path) -> None:
        if entry.directory:
            shutil.copytree(entry.directory, tree, symlinks=True)
        else:
            self.unpack_package(entry.source, tree)

    def unpack_package(self, source: str, tree: Path) -> None:
        # apt has checked the files against its signed lists.
        output_of("dpkg-source", "--no-check", "--no-copy", "-x", self._description(source), tree)

    def unpack_upstream(self, source: str, folder: str, parts: tuple[str, ...], tree: Path) -> None:
        """Unpacks parts of one folder of a package that is too large to unpack whole."""
        archive = min(self._description(source).parent.glob("*.orig.tar.*"))
        partial = tree.with_name(f"{tree.name}_partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        how = ["--strip-components=2", "--no-same-owner"]
        how += ["--wildcards", "--no-wildcards-match-slash"]
        output_of("tar", "-xf", archive, "-C", partial, *how, *(f"*/{folder}/{p}" for p in parts))
        partial.rename(tree)


def install(packages: list[str]) -> None:
    """Installs those that are missing, and removes nothing."""
    if not packages:
        return
    listed = output_of("dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package}\n")
    missing = [name for name in packages if f"installed {name}" not in listed.splitlines()]
    if not missing:
        return
    progress(f"installing {' '.join(missing)}")
    apt = [*(["sudo"] if os.geteuid() else []), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    try:
        output_of(*apt, "install", "-yqq", "--no-install-recommends", "--no-remove", *missing)
    except CorpusError as error:
        advice = f"As root, run: apt-get update && apt-get install {' '.join(missing)}"
        raise CorpusError(f"{error}\n{advice}") from error
