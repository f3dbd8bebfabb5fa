"""The real programs: their sources, and how to build and run each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from . import BENCH_DIR
from .sources import bc_dir, cmark_dir, debian_tree, duktape_dir, lua_dir, packaged, re2_dir
from .sources import sqlite_dir, zlib_dir
from .toolchain import Compiler, Object, compile_source, link

HERE = BENCH_DIR / "programs"
ZLIB_FILES = ["adler32", "crc32", "deflate", "inffast", "inflate", "inftrees", "trees", "zutil"]


@dataclass(frozen=True)
class Recipe:
    sources: list[Path]
    flags: list[str] = field(default_factory=list)
    link_flags: list[str] = field(default_factory=lambda: ["-lm", "-pthread"])


@dataclass(frozen=True)
class Program:
    recipe: Callable[[], Recipe]  # a function, so that only chosen programs need their packages
    arguments: Callable[[], Sequence[str | Path]] = list  # after PERCENT
    group: str = ""

    def command(self, executable: Path, percent: int) -> list[str]:
        return [str(executable), str(percent), *map(str, self.arguments())]


@dataclass(frozen=True)
class Built:
    path: Path
    objects: list[Object]


def _own(name: str) -> Callable[[], Recipe]:
    return lambda: Recipe([HERE / name])


def _with_header(name: str, header: str, package: str) -> Callable[[], Recipe]:
    def recipe() -> Recipe:
        packaged(f"/usr/include/{header}", package)
        return Recipe([HERE / name])

    return recipe


def _duktape() -> Recipe:
    return Recipe([HERE / "duktape_main.c", duktape_dir() / "duktape.c"], [f"-I{duktape_dir()}"])


def _zlib() -> Recipe:
    sources = [zlib_dir() / f"{name}.c" for name in [*ZLIB_FILES, "compress", "uncompr"]]
    return Recipe([HERE / "zlib_main.c", *sources], [f"-I{zlib_dir()}", "-w"])


def _sqlite() -> Recipe:
    return Recipe([HERE / "sqlite_main.c", sqlite_dir() / "sqlite3.c"], [f"-I{sqlite_dir()}"])


def _lua() -> Recipe:
    library = [each for each in sorted(lua_dir().glob("*.c")) if each.stem not in ("lua", "luac")]
    # A fixed seed for its string hashes makes every run do the same work.
    flags = [f"-I{lua_dir()}", "-DLUA_USE_POSIX", "-Dluai_makeseed(L)=0"]
    return Recipe([HERE / "lua_main.c", *library], flags)


def _re2() -> Recipe:
    tree = re2_dir()
    library = [*sorted(tree.glob("re2/*.cc")), tree / "util/rune.cc", tree / "util/strutil.cc"]
    return Recipe([HERE / "re2_main.cpp", *library], [f"-I{tree}", "-DNDEBUG"])


def _picosat() -> Recipe:
    tree = debian_tree("picosat")
    return Recipe([HERE / "picosat_main.c", tree / "picosat.c"], [f"-I{tree}", "-DNDEBUG", "-w"])


def _bc() -> Recipe:
    tree = bc_dir()
    library = [*sorted(tree.glob("bc/*.c")), tree / "lib/number.c"]
    flags = [f"-I{tree}", f"-I{tree / 'h'}", "-Dmain=bc_main", "-w"]
    return Recipe([HERE / "bc_main.c", *library], flags)


def _cmark() -> Recipe:
    tree = cmark_dir()
    library = [each for each in sorted(tree.glob("src/*.c")) if each.stem != "main"]
    flags = [f"-I{tree / 'src'}", f"-I{tree / 'configured/src'}", "-DNDEBUG"]
    return Recipe([HERE / "cmark_main.c", *library], flags)


def _pugixml() -> Recipe:
    tree = debian_tree("pugixml") / "src"
    return Recipe([HERE / "pugixml_main.cpp", tree / "pugixml.cpp"], [f"-I{tree}", "-DNDEBUG"])


def _qhull() -> Recipe:
    tree = debian_tree("qhull") / "src"
    library = [each for each in sorted(tree.glob("libqhull_r/*.c")) if "rbox" not in each.stem]
    return Recipe([HERE / "qhull_main.c", *library], [f"-I{tree}"])


def _font() -> list[Path]:
    return [packaged("/usr/share/fonts/truetype/dejavu/DejaVuSerif.ttf", "fonts-dejavu-core")]


_image = _with_header("image.c", "stb/stb_image.h", "libstb-dev")
STORED_POINTERS = "Stored 1-based arrays"
ANNOTATED = "Code that poisons its own memory"

# These keep a mean of their own, which compares with that of earlier results.
CORE_PROGRAMS = {
    "duktape": Program(_duktape, lambda: [HERE / "duktape_workload.js"]),
    "lua": Program(_lua, lambda: [HERE / "lua_workload.lua"]),
    "stb-png": Program(_image, lambda: ["png"]),
    "stb-jpeg": Program(_image, lambda: ["jpeg"]),
    "stb-truetype": Program(_with_header("truetype.c", "stb/stb_truetype.h", "libstb-dev"), _font),
    "json": Program(_with_header("json.cpp", "nlohmann/json.hpp", "nlohmann-json3-dev")),
    "re2": Program(_re2),
    "xxhash": Program(_with_header("xxhash_main.c", "xxhash.h", "libxxhash-dev")),
    "uthash": Program(_with_header("uthash_main.c", "uthash.h", "uthash-dev")),
    "zlib": Program(_zlib),
    "sqlite": Program(_sqlite),
    "barnes-hut": Program(_own("barnes_hut.c")),
    "matrix": Program(_own("matrix.c")),
}
PROGRAMS = {
    **CORE_PROGRAMS,
    "picosat": Program(_picosat),
    "bc": Program(_bc, lambda: [HERE / "bc_workload.bc"]),
    "bsd-trees": Program(_with_header("bsd_trees.c", "bsd/sys/tree.h", "libbsd-dev")),
    "pugixml": Program(_pugixml),
    "cmark": Program(_cmark),
    "qhull": Program(_qhull),
    "one-based-vector": Program(_own("one_based.c"), lambda: ["vector"], STORED_POINTERS),
    "one-based-matrix": Program(_own("one_based.c"), lambda: ["matrix"], STORED_POINTERS),
    "annotated-vectors": Program(_own("annotated_vectors.cpp"), group=ANNOTATED),
    "annotated-pool": Program(_own("annotated_pool.c"), group=ANNOTATED),
}


def build(
    recipe: Recipe, compiler: Compiler, linker: Compiler, flags: Sequence[str], afresh: bool = False
) -> Built:
    all_flags = [*flags, *recipe.flags]
    objects = [compile_source(compiler, source, all_flags, afresh) for source in recipe.sources]
    return Built(link(linker, objects, recipe.link_flags), objects)
