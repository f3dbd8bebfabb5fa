"""Compares the rows that list_rows.cpp prints with the C headers and with libstdc++.

usage: check_rows.py ROWS CLANG LIBSTDC++
"""

import re
import subprocess
import sys
from pathlib import Path

HEADERS = """argp arpa/inet dirent dlfcn err error execinfo fcntl fnmatch getopt glob grp iconv
ifaddrs inttypes libintl locale math mntent mqueue net/if netdb netinet/ether obstack poll pthread
pwd regex resolv sched search semaphore signal spawn stdio stdlib string strings sys/epoll
sys/eventfd sys/inotify sys/ioctl sys/mman sys/msg sys/prctl sys/random sys/resource sys/select
sys/ptrace sys/sendfile sys/shm sys/signalfd sys/socket sys/stat sys/statfs sys/statvfs sys/sysinfo
sys/time sys/timeb sys/timerfd sys/times sys/uio sys/utsname sys/wait sys/xattr syslog termios time
ucontext unistd utime utmp utmpx wchar wordexp
fstab fts ftw printf shadow threads ttyent uchar""".split()
# What the headers of some supported glibc do not declare.
UNDECLARED = (
    r"__.*|dirname|xdr.*|(str|wcs)lc(py|at)|cap[gs]et|gets|arc4random_buf|.*_getrobust_np"
    r"|memset_explicit|mbrtoc8|...tof128.*|pidfd_spawnp?|epoll_pwait2|execveat|timespec_getres"
)
LETTERS = {"ptr": "p", "i32": "i", "i64": "z", "void": "v", "...": "."}


def output(command: list[str], text: str = "") -> str:
    return subprocess.run(command, input=text, text=True, check=True, stdout=subprocess.PIPE).stdout


def c_signatures(names: list[str], clang: str) -> dict[str, str]:
    source = "".join(f"#include <{header}.h>\n" for header in HEADERS)
    compiler = [clang, "-w", "-D_GNU_SOURCE", "-xc", "-"]
    declared = set(re.findall(r"(\w+) *\(", output([*compiler, "-E"], source)))
    source += "".join(f"void *row_{name} = {name};\n" for name in names if name in declared)
    module = output([*compiler, "-S", "-emit-llvm", "-o", "-"], source)
    types = {}
    for result, symbol, parameters in re.findall(r"(?m)^declare .*?(\w+) @(\w+)\((.*)\)", module):
        kinds = [result, *(part.split()[0] for part in parameters.split(",") if part)]
        types[symbol] = "".join(LETTERS.get(kind, "f") for kind in kinds)
    return {name: types[to] for name, to in re.findall(r"@row_(\w+) = .* @(\w+)", module)}


def cxx_parameters(declaration: str) -> str:
    """The letters for the parameters of a demangled function, without `this`."""
    declaration = re.sub(r"operator(<<|>>)", "operator", declaration)
    while re.search(r"<[^<>]*>", declaration):
        declaration = re.sub(r"<[^<>]*>", "", declaration)
    parameters = declaration[declaration.index("(") + 1 : declaration.index(")")].split(", ")
    scalars = {"char": "c", "wchar_t": "i", "long": "z", "unsigned long": "z"}
    scalars |= {"unsigned int": "i", "std::_Ios_Openmode": "i"}
    scalars["std::__cxx11::basic_string::__sv_wrapper"] = "zp"
    scalars["std::__1::chrono::time_point"] = "z"
    return "".join(scalars.get(parameter, "p") for parameter in parameters)


def main() -> int:
    listing, clang, library = sys.argv[1:]
    rows = [line.split()[1:] for line in Path(listing).read_text().splitlines()]
    symbols = [row[0] for row in rows]
    in_c = c_signatures([symbol for symbol in symbols if not symbol.startswith("_Z")], clang)
    exported = set(re.findall(r" (\w+)@", output(["llvm-nm", "-D", library])))
    demangled = output(["llvm-cxxfilt"], "\n".join(symbols)).splitlines()

    faults = [f"{symbol} has two rows" for symbol in set(symbols) if symbols.count(symbol) > 1]
    for (symbol, signature, *pointers), declaration in zip(rows, demangled):
        signature = signature.replace("l", "z")
        if any(signature[min(int(at), len(signature) - 1)] not in "p." for at in pointers):
            faults.append(f"{symbol} has an effect on what is no pointer")
        if not symbol.startswith("_Z"):
            if signature != in_c.get(symbol, signature if re.fullmatch(UNDECLARED, symbol) else ""):
                faults.append(f"{symbol} is declared as {in_c.get(symbol)}, not {signature}")
        elif "St3__1" not in symbol and symbol not in exported:
            faults.append(f"{symbol} is not in libstdc++")
        elif cxx_parameters(declaration) not in (signature[1:], signature[2:]):
            faults.append(f"{declaration} is not {signature}")
    print(*faults, f"{len(rows)} rows", sep="\n")
    return 1 if faults or not in_c else 0


if __name__ == "__main__":
    sys.exit(main())
