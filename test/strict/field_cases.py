"""Generates the matrix of overflows inside an object.

A case is a function of one flag. With the flag set it goes one byte out of an array, into another
part of the same object. With it clear it is the correct twin, which stops on the array's edge.
"""

import itertools
from dataclasses import dataclass

from generator import LIBC_CALLS, MAIN

# For each shape: the members of the struct, and the array under test.
SHAPES = {
    "first field": ("char a[{size}]; long after;", "a"),
    "middle field": ("long before; char a[{size}]; long after;", "a"),
    "last field": ("long before; char a[{size}];", "a"),
    "nested struct": ("long before; struct {{ int n; char a[{size}]; int m; }} in;", "in.a"),
    "end of a member": ("struct {{ int n; char a[{size}]; }} in; long after;", "in.a"),
    "array of structs": ("struct {{ int n; char a[{size}]; }} all[3];", "all[opaque(1)].a"),
    "row": ("char grid[3][{size}];", "grid[opaque(1)]"),
}
AXES = {
    "region": ["heap", "stack", "global"],
    "shape": list(SHAPES),
    "direction": ["past the end", "before the start"],
    "access": ["read", "write", "libc call"],
    "route": [
        "index",
        "walking pointer",
        "local",
        "global cursor",
        "inlined helper",
        "internal helper",
        "returned",
    ],
}
SIZES = [8, 12, 16, 37, 100]
LEAVES_OBJECT = [("first field", "before the start"), ("last field", "past the end")]
EXPECTED = "intra-object-overflow"


@dataclass(frozen=True)
class Case:
    number: int
    region: str
    shape: str
    direction: str
    access: str
    route: str

    @property
    def size(self) -> int:
        return SIZES[self.number % len(SIZES)]

    def statement(self, array: str, index: str) -> str:
        if self.access == "libc call":
            return LIBC_CALLS[self.number % len(LIBC_CALLS)].format(at=f"{array} + {index}") + ";"
        return f"opaque({array}[{index}]);" if self.access == "read" else f"{array}[{index}] = 1;"

    def __str__(self) -> str:
        axes = ", ".join(getattr(self, axis) for axis in AXES)
        return f"case {self.number} ({axes}; {self.statement('p', 'i')})"


def all_cases() -> list[Case]:
    cases = (Case(n, *values) for n, values in enumerate(itertools.product(*AXES.values())))
    return [c for c in cases if (c.shape, c.direction) not in LEAVES_OBJECT]


def route(case: Case, struct: str, whole: str, member: str) -> tuple[str, str]:
    """(What it needs at file scope; the statements that access index i.)"""
    name, array = f"reach{case.number}", f"{whole}.{member}"
    if case.route == "index":
        return "", case.statement(array, "i")
    if case.route == "local":
        return "", f"char *p = {array}, *q = p + 1; {case.statement('q', 'i - 1')}"
    if case.route == "global cursor":
        return f"char *{name};", f"{name} = {array}; keep(0); {case.statement(name, 'i')}"
    if case.route == "walking pointer":
        step = "p++" if case.direction == "past the end" else "p--"
        body = f"{step}; {case.statement('p', '0')}"
        walk = f"for (long left = labs(i - 1); left; left--) {{ {body} }}"
        return "", f"char *p = {array} + 1; {walk}"
    if case.route == "returned":
        helper = f"static NOINLINE char *{name}({struct} *s) {{ return s->{member}; }}"
        return helper, case.statement(f"{name}(&{whole})", "i")
    inlined = "inline __attribute__((always_inline))"
    kind = "NOINLINE" if case.route == "internal helper" else inlined
    helper = f"static {kind} void {name}(char *p, long i) {{ {case.statement('p', 'i')} }}"
    return helper, f"{name}({array}, i);"


def case_source(case: Case) -> str:
    members, member = SHAPES[case.shape]
    struct = f"struct shape{case.number}"
    whole, declaration = {
        "heap": ("(*s)", f"{struct} *s = ({struct} *)calloc(1, sizeof *s);"),
        "stack": ("s", f"{struct} s; memset(&s, 0, sizeof s);"),
        "global": ("s", f"static {struct} s;"),
    }[case.region]
    helper, statements = route(case, struct, whole, member)
    width = "WINDOW" if case.access == "libc call" else "1"
    index = f"{case.size} - {width} + bad" if case.direction == "past the end" else "-bad"
    return f"""/* {case} */
{struct} {{ {members.format(size=case.size)} }};
{helper}
static NOINLINE void case{case.number}(int bad) {{
  {declaration}
  long i = opaque({index});
  keep(&{whole});
  {statements}
  keep(&{whole});
}}"""


def program(cases: list[Case]) -> str:
    """A program, in C and in C++, that is run as `program NUMBER bug|twin`."""
    switch = "\n".join(f"  case {case.number}: case{case.number}(bad); return 0;" for case in cases)
    return "\n\n".join(['#include "support.h"', *map(case_source, cases), MAIN % switch])
