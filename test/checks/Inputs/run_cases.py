"""Builds a program of cases (see cases.h) once for each set of flags, and runs every case.

usage: run_cases.py PROGRAM [--build=FLAGS]... [--run=PREFIX] -- COMPILER ARGUMENT...
"""

import argparse
import os
import re
import shlex
import subprocess
import sys


def failure(command, expected, option=None):
    """What is wrong with one case, or None."""
    environment = {"PALLOC_OPTIONS": "symbolize=0", **os.environ}
    if option:
        environment["PALLOC_OPTIONS"] += f":{option}"
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, errors="replace", timeout=120
    )
    if not option and (asked := re.fullmatch("restart with (.*)", done.stderr)):
        return failure(command, expected, asked[1])
    reported = "SUMMARY: Palloc" in done.stderr
    if expected:
        holds = reported and done.returncode != 0 and re.search(expected, done.stderr, re.DOTALL)
    else:
        holds = not reported and done.returncode == 0
    if holds:
        return None
    return f"expected {expected or 'a clean run'}, got status {done.returncode}\n{done.stderr}"


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("program")
    parser.add_argument("--build", action="append")
    parser.add_argument("--run", default="")
    parser.add_argument("compiler", nargs="+")
    arguments = parser.parse_intermixed_args()
    common = ["-w", "-pthread", "-I", os.path.dirname(__file__)]
    common.append("-D_GLIBCXX_NO_ASSERTIONS")  # at -O0, libstdc++ 15 would stop some cases first
    version = subprocess.check_output([arguments.compiler[0], "-dumpversion"], text=True)
    if int(version.split(".")[0]) >= 18:
        common.append("-fverify-intermediate-code")
    program = [*shlex.split(arguments.run), arguments.program]

    failed = False
    for flags in arguments.build or ["-O0", "-O2"]:
        build = [*arguments.compiler, *common, *flags.split(), "-o", arguments.program]
        subprocess.run(build, check=True)
        cases = subprocess.check_output(program, text=True).splitlines()
        failed |= not cases
        for name, expected in (line.split("\t") for line in cases):
            if why := failure([*program, name], expected):
                print(f"{name} at {flags}: {why}")
                failed = True
    return failed


if __name__ == "__main__":
    sys.exit(main())
