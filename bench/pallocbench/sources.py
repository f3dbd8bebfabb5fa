"""Third-party sources. They come from packages, and are unpacked into the cache if need be."""

import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from palloccorpus import CorpusError
from palloccorpus.sources import Sources

from . import BenchError
from .progress import show
from .toolchain import cache_dir, cached, output_of


def packaged(path: str, package: str) -> Path:
    if not Path(path).exists():
        raise BenchError(f"{path} is missing: install {package}")
    return Path(path)


def users_sources(paths: list[Path]) -> list[Path]:
    """Relative, so that the compiler runs where the user's own relative flags make sense."""
    for path in paths:
        if not path.is_file():
            raise BenchError(f"there is no source file {path}")
    return [Path(os.path.relpath(path)) for path in paths]


def duktape_dir() -> Path:
    return packaged("/usr/share/duktape/duktape.c", "duktape-dev").parent


def binutils_archive() -> Path:
    archives = sorted(packaged("/usr/src/binutils", "binutils-source").glob("binutils-*.tar.*"))
    if not archives:
        raise BenchError("/usr/src/binutils holds no archive: install binutils-source")
    return archives[-1]


def zlib_dir() -> Path:
    archive = binutils_archive()

    def unpack(directory: Path) -> None:
        show(f"unpacking zlib from {archive.name}")
        members = ["--wildcards", "--no-wildcards-match-slash", "*/zlib"]
        output_of(["tar", "-xf", archive, "--strip-components=2", *members], directory)

    return cached("sources", ("zlib", archive.name), unpack)


def debian_tree(package: str, prepare: Callable[[Path], None] | None = None) -> Path:
    """A source package's tree, with Debian's patches."""

    def unpack(directory: Path) -> None:
        show(f"unpacking {package}")
        try:
            Sources(cache_dir() / "debian").unpack_package(package, directory / "tree")
        except CorpusError as error:
            raise BenchError(str(error)) from error
        if prepare:
            prepare(directory / "tree")

    return cached("sources", ("debian", package), unpack) / "tree"


def sqlite_dir() -> Path:
    def amalgamate(tree: Path) -> None:
        if not shutil.which("tclsh8.6"):
            raise BenchError("SQLite's one-file source is made by Tcl: install tcl8.6")
        output_of(["./configure", "--disable-tcl", "--disable-readline"], tree)
        output_of(["make", "sqlite3.c"], tree)

    return debian_tree("sqlite3", amalgamate)


def lua_dir() -> Path:
    def configure(tree: Path) -> None:
        (tree / "src/lua5.4-deb-multiarch.h").write_text('#define DEB_HOST_MULTIARCH ""\n')

    return debian_tree("lua5.4", configure) / "src"


def re2_dir() -> Path:
    def make_tables(tree: Path) -> None:
        packaged("/usr/share/unicode/Scripts.txt", "unicode-data")
        for script in sorted(tree.glob("re2/make_*.p[ly]")):
            table = output_of(["perl" if script.suffix == ".pl" else sys.executable, script])
            script.with_name(script.stem.removeprefix("make_") + ".cc").write_bytes(table)

    return debian_tree("re2", make_tables)


def bc_dir() -> Path:
    def configure(tree: Path) -> None:
        output_of(["./configure"], tree)
        (tree / "bc/libmath.h").write_text("{0}\n")  # no library of functions for bc -l

    return debian_tree("bc", configure)


def cmark_dir() -> Path:
    def configure(tree: Path) -> None:
        output_of(["cmake", "-B", "configured", "-DCMARK_TESTS=OFF"], tree)

    return debian_tree("cmark", configure)
