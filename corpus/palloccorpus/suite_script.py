"""Turns one of compiler-rt's lit tests into shell lines, as its own configuration would."""

import os
import platform
import re
import shlex
import sys
from pathlib import Path

from . import CORPUS_DIR

FOLDERS = ("", "Linux", "Posix", "Posix/asan_symbolize_script")
ADDRESS_FLAGS = (
    "-fsanitize=address -mno-omit-leaf-frame-pointer -fno-omit-frame-pointer"
    " -fno-optimize-sibling-calls -gline-tables-only"
)
FEATURES = """linux glibc glibc-2.19 glibc-2.27 glibc-2.30 glibc-2.33 glibc-2.34 Clang shell asan
asan-static-runtime asan-64-bits shadow-scale-3 stable-runtime compiler-rt-optimized leak-detection
fast-unwinder-works cxxabi shared_cxxabi shared_unwind can-symbolize lld-available lld lto"""


def find_tests(tree: Path) -> dict[str, Path]:
    """By name, such as asan/Linux/leak.cpp."""
    return {
        str(Path(suite, folder, path.name)): path
        for suite in ("asan", "lsan")
        for folder in FOLDERS
        for path in sorted((tree / "test" / suite / "TestCases" / folder).glob("*.c*"))
        if path.suffix in (".c", ".cpp")
    }


def _has(feature: str) -> bool:
    machine = platform.machine()
    present = [*FEATURES.split(), f"target={machine}-pc-linux-gnu", f"{machine}-linux"]
    present += [f"{machine}-target-arch", *["x86-target-arch"] * (machine == "x86_64")]
    parts = re.split(r"\{\{(.*?)\}\}", feature)
    pattern = "".join(f"(?:{p})" if i % 2 else re.escape(p) for i, p in enumerate(parts))
    return feature == "*" or any(re.fullmatch(pattern, each) for each in present)


def _holds(condition: str) -> bool:
    """Features become 0 or 1, and the operators are reduced in order of precedence."""
    feature = r"(?:\{\{.*?\}\}|[-+=.*\w])+"
    text = re.sub(feature, lambda found: str(int(_has(found[0]))), condition).replace(" ", "")
    steps = [(r"\(0\)|!1", "0"), (r"\(1\)|!0", "1"), ("1&&1", "1"), ("[01]&&[01]", "0")]
    steps += [(r"(?<!&)0\|\|0(?!&)", "0"), (r"(?<!&)[01]\|\|[01](?!&)", "1")]
    while step := next((each for each in steps if re.search(each[0], text)), None):
        text = re.sub(*step, text, count=1)
    return text == "1"


def _directives(source: Path, keywords: str) -> list[tuple[str, str]]:
    text = source.read_text(errors="replace").partition("END.")[0]
    found: list[tuple[str, str]] = []
    for keyword, rest in re.findall(rf"(?<![-\w])({keywords}):(.*)", text):
        start = found.pop()[1][:-1] + " " if found and found[-1][1].endswith("\\") else ""
        found.append((keyword, start + rest.strip()))
    return found


def applies(source: Path) -> bool:
    if os.geteuid() == 0 and "=/INVALID" in source.read_text(errors="replace"):
        return False  # It expects that it cannot create a file at the top of the file system.
    return all(
        _holds(condition) == (keyword == "REQUIRES")
        for keyword, conditions in _directives(source, "REQUIRES|UNSUPPORTED|XFAIL")
        for condition in conditions.split(",")
    )


def _substitutions(tree: Path, source: Path, out: Path, cc: str, cxx: str) -> dict[str, str]:
    leak_flags = f"-O0 -gline-tables-only -fsanitize=address -I{tree}/test"
    python = shlex.quote(sys.executable)
    table = {
        "%clang": cc,
        "%clangxx": cxx,
        "%clang_asan": f"{cc} {ADDRESS_FLAGS}",
        "%clangxx_asan": f"{cxx} {ADDRESS_FLAGS}",
        "%clang_lsan": f"{cc} {leak_flags}",
        "%clangxx_lsan": f"{cxx} {leak_flags}",
        "%env_asan_opts=": "env ASAN_OPTIONS=",
        "%env_lsan_opts=": "env LSAN_OPTIONS=detect_leaks=1:",
        "%asan_symbolize": f"{python} {tree}/lib/asan/scripts/asan_symbolize.py",
        "%sancov": f"{python} {tree}/lib/sanitizer_common/scripts/sancov.py",
        "%run": f"{shlex.quote(str(CORPUS_DIR / 'record-run'))} {out}/runs/$LINE",
        "%libdl": "-ldl",
        "%fPIC": "-fPIC",
        "%fPIE": "-fPIE",
        "%pie": "-pie",
        "%min_macos_deployment_target=10.11": "",
        "%os": "Linux",
        "%kernel_bits": "kernel-64-bits",
        "%expect_crash": "not --crash",
        "%device_rundir/": "",
        "%device_rm": "echo",
        "%push_to_device": "echo",
        "%pull_from_device": "echo",
        "%adb_shell": "echo",
        "%s": str(source),
        "%S": str(source.parent),
        "%p": str(source.parent),
        "%t": f"{out}/{source.name}.tmp",
        "%T": str(out),
        "%basename_t": source.name,
        "%%": "%",
    }
    for number in ("", "1", "2"):
        name = f"{source.name}.dynamic{number}"
        table[f"%dynamiclib{number}"] = f"{out}/lib{name}.so"
        table[f"%xdynamiclib_filename{number}"] = f"lib{name}.so"
        table[f"%ld_flags_rpath_exe{number}"] = f"-Wl,-rpath,{out} -L{out} -l{name}"
        table[f"%ld_flags_rpath_so{number}"] = ""
    return table


def commands(tree: Path, source: Path, out: Path, compilers: list[Path]) -> list[str]:
    """The test's RUN lines. Each needs $LINE, under which `out`/runs records its programs."""
    table = _substitutions(tree, source, out, *(shlex.quote(str(each)) for each in compilers))

    def expand(text: str) -> str:
        choice = r"%if (.*?) %\{(.*?)%\}(?: %else %\{(.*?)%\})?"
        text = re.sub(choice, lambda found: found[2 if _holds(found[1]) else 3] or "", text)
        names = "|".join(map(re.escape, sorted(table, key=len, reverse=True)))
        return re.sub(names, lambda found: table[found[0]], text)

    lines = []
    for keyword, text in _directives(source, "RUN|DEFINE|REDEFINE"):
        if keyword == "RUN":
            lines.append(expand(text))
        else:
            name, _, value = text.partition("=")
            table[name.strip()] = expand(value.strip())
    return lines
