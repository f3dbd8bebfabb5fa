"""The lit configuration. Run tests with `build/bin/palloc-lit -sv test/DIRECTORY`.

RUN lines are bash. Any command that fails, also in a loop, function, pipeline or substitution,
fails the test, unless `if`, `||` or `$?` takes its status. A report aborts, so expect one with
`not --crash`. FileCheck, not, count, split-file and the other LLVM tools are on PATH.
Directories named Inputs hold no tests.
Those named Slow are too slow for CI, and run only when the command line names them.

  %palloc_cc %palloc_cxx   the drivers, for checked builds
  %palloc_run              palloc-run
  %clang %clangxx %opt     the stock tools of the LLVM in use
  %plugin                  palloc-pass.so
  %cc %cxx                 the compilers of this build with its target's flags, for unchecked code
  %run                     goes before a program made by %cc: the emulator, or nothing if native
  %link_palloc1 %link_palloc2
                           flags that link the shared heap, and let the program find it
  %libcxx                  flags for libc++: the one that tools/test unpacks, or else the system's
  %bindir %libdir          bin/ and lib/ of the build tree
                           (the archives there are prelinked, unlike those in %builddir/runtime)
  %includedir              the public headers
  %builddir %srcdir        the tops of the build and source trees
  %python %cmake           the interpreter and the CMake of this build
  %llvm_major              the version of LLVM, from 16 to 22
  %overflows COMMAND       expects a sample from driver/Inputs to work, and then to be stopped
  %ends STATUS COMMAND     expects that status; takes NAME=VALUE first, and joins stderr to stdout

Features for REQUIRES: pass, palloc1, palloc2, cxx, native or cross, llvm-N, ptr32 or ptr64, and
the target's processor (x86_64, aarch64, ...). No test may be unsupported in the default build.
"""

import os
import re
import shlex
import sys

sys.dont_write_bytecode = True
sys.path.append(os.path.dirname(os.path.abspath(__file__)))
from strict_shell import StrictShTest  # noqa: E402

if "site" not in lit_config.params:
    lit_config.fatal("run the tests through bin/palloc-lit of a build tree")
lit_config.load_config(config, lit_config.params["site"])


def is_on(cmake_value):
    return cmake_value.upper() in ("1", "ON", "TRUE", "YES", "Y")


def built(*parts):
    return shlex.quote(os.path.join(config.build_dir, *parts))


def llvm_tool(name):
    return shlex.quote(os.path.join(config.llvm_bindir, name))


def link_flags(heap):
    lib = built("lib")
    return f"-L{lib} -Wl,-rpath,{lib} -Wl,--push-state,--no-as-needed -l{heap} -Wl,--pop-state"


def libcxx_flags() -> str:
    unpacked = os.path.join(source_dir, "build/unpacked", config.llvm_major)
    prefix = os.path.join(unpacked, f"usr/lib/llvm-{config.llvm_major}")
    if not os.path.isdir(prefix):
        return "-stdlib=libc++"
    flags = ["-stdlib=libc++", "-nostdinc++", "-isystem", os.path.join(prefix, "include/c++/v1")]
    # Newer packages keep the shared libraries in the system's own directory.
    for lib in (f"{prefix}/lib", f"{unpacked}/usr/lib/{config.processor}-linux-gnu"):
        # The old kind of run path also serves for what libc++ itself needs.
        flags += [f"-L{lib}", f"-Wl,--disable-new-dtags,-rpath,{lib}"]
    # Their libc++.so is no longer a script that names these too.
    flags.append("-Wl,--push-state,--no-as-needed,-lc++,-lunwind,-lc++abi,--pop-state")
    return shlex.join(flags)


config.name = "palloc"
config.test_format = StrictShTest()
config.suffixes = [".c", ".cpp", ".ll", ".test"]
config.excludes = ["Inputs", "Slow"]
config.test_source_root = os.path.dirname(os.path.abspath(__file__))
config.test_exec_root = os.path.join(config.build_dir, "test")
source_dir = os.path.dirname(config.test_source_root)

config.environment["PATH"] = os.pathsep.join([config.llvm_bindir, config.environment["PATH"]])
config.environment["LC_ALL"] = "C"
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"
config.environment["HOME"] = config.test_exec_root

substitutions = {
    "palloc_cc": built("bin", "palloc-cc"),
    "palloc_cxx": built("bin", "palloc-c++"),
    "palloc_run": built("bin", "palloc-run"),
    "clang": llvm_tool("clang"),
    "clangxx": llvm_tool("clang++"),
    "opt": llvm_tool("opt"),
    "plugin": built("lib", "palloc", "palloc-pass.so"),
    "cc": f"{shlex.quote(config.cc)} {config.c_flags.strip()}".strip(),
    "cxx": f"{shlex.quote(config.cxx)} {config.cxx_flags.strip()}".strip(),
    "run": shlex.join(filter(None, config.emulator.split(";"))),
    "link_palloc1": link_flags("palloc1"),
    "link_palloc2": link_flags("palloc2"),
    "libcxx": libcxx_flags(),
    "bindir": built("bin"),
    "libdir": built("lib"),
    "includedir": shlex.quote(os.path.join(source_dir, "include")),
    "builddir": shlex.quote(config.build_dir),
    "srcdir": shlex.quote(source_dir),
    "python": shlex.quote(sys.executable),
    "cmake": shlex.quote(config.cmake),
    "llvm_major": config.llvm_major,
    "ends": shlex.quote(os.path.join(source_dir, "test/sanitizer/Inputs/ends.sh")),
    "overflows": shlex.quote(os.path.join(source_dir, "test/driver/Inputs/overflows.sh")),
}
for name, value in substitutions.items():
    config.substitutions.append((rf"%{re.escape(name)}\b", value))

config.available_features.update(filter(None, config.heaps.split(";")))
config.available_features.update(
    [
        "cross" if is_on(config.cross) else "native",
        f"llvm-{config.llvm_major}",
        f"ptr{8 * int(config.pointer_size)}",
        config.processor,
    ]
)
if is_on(config.has_pass):
    config.available_features.add("pass")
if config.cxx:
    config.available_features.add("cxx")
