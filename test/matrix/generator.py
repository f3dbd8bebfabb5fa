"""Generates the cases of the detection matrix, and programs that hold many of them.

A case is a function of one flag. With the flag set it makes one bad access. With it clear it is the
correct twin: the same access by the same route, on the very last or first bytes of the object.
"""

import itertools
from dataclasses import dataclass

PLAIN_ROUTES = ["same function", "callee", "through memory", "other file"]
AXES = {
    "region": ["heap", "stack", "global"],
    "direction": ["past the end", "before the start"],
    "distance": ["one byte", "live neighbour", "far"],
    "access": ["read", "write", "libc call"],
    "route": [
        *PLAIN_ROUTES,
        "offset by caller",
        "reference",  # in C, a pointer that one callee passes to another
        "returned",  # a reference from another file; in C, a pointer from this one
        "offset, out of sight",
    ],
}
FAR = 65536 + 24
# Cases take these in turn. The lists' lengths are primes that divide no axis's length.
SIZES = [5, 8, 16, 24, 37, 64, 100, 128, 250, 1000, 4096]
LIBC_CALLS = [
    "memcpy({at}, scratch, window)",
    "memcpy(scratch, {at}, window)",
    "memset({at}, 1, window)",
    "memmove({at}, scratch, window)",
    "opaque(memcmp({at}, scratch, window))",
    "strcpy({at}, text)",
    "strncpy({at}, text, window)",
    'snprintf({at}, window, "%s!", text)',
    'sprintf({at}, "%zu", 1000 + window)',
    "opaque(memchr({at}, 'x', window) != NULL)",
    "opaque(read(zero_descriptor, {at}, window))",
    "opaque(fwrite({at}, 1, window, null_stream))",
    "opaque(write(fileno(null_stream), {at}, window))",
]


@dataclass(frozen=True)
class Case:
    number: int
    region: str
    direction: str
    distance: str
    access: str
    route: str

    @property
    def size(self):
        return SIZES[self.number % len(SIZES)]

    @property
    def statement(self):
        """The access, with {at} for its address."""
        if self.access == "libc call":
            return LIBC_CALLS[self.number % len(LIBC_CALLS)]
        return "opaque(*({at}))" if self.access == "read" else "*({at}) = 1"

    @property
    def report(self):
        return f"{self.region}-buffer-overflow"

    def source(self, is_cxx):
        return case_source(self, is_cxx)

    def __str__(self):
        axes = ", ".join(getattr(self, axis) for axis in AXES)
        return f"case {self.number} ({axes}; {self.statement.format(at='p')})"


def all_cases():
    return [Case(n, *values) for n, values in enumerate(itertools.product(*AXES.values()))]


def index_expression(case, pointer, neighbour):
    width = "WINDOW" if case.access == "libc call" else "1"
    forward = case.direction == "past the end"
    edge = f"{case.size} - {width}" if forward else "0"
    sign = "+" if forward else "-"
    bad = {
        "one byte": f"{edge} {sign} 1",
        "live neighbour": f"distance({pointer}, {neighbour})",
        "far": f"{edge} {sign} {FAR}",
    }[case.distance]
    return f"opaque(bad ? {bad} : {edge})"


def declare(case, name, is_cxx):
    """One object: (its lines at file scope, its lines in the function, its address, clean-up)."""
    size = case.size
    other_form = case.number // len(AXES["route"]) % 2
    if case.region == "heap":
        if is_cxx and other_form:
            return "", f"std::vector<char> {name}({size});", f"{name}.data()", ""
        if is_cxx:
            return "", f"char *{name} = new char[{size}]();", name, f"delete[] {name};"
        call = f"calloc(opaque({size}), 1)" if other_form else f"memset(malloc({size}), 0, {size})"
        return "", f"char *{name} = {call};", name, f"free({name});"
    if case.region == "global":
        name = f"{name}{case.number}"
    if is_cxx:
        line, address = f"std::array<char, {size}> {name} = {{}};", f"{name}.data()"
    elif case.region == "stack" and other_form:
        line, address = f"char {name}[opaque({size})]; memset({name}, 0, {size});", name
    else:
        line, address = f"char {name}[{size}] = {{0}};", name
    return (line, "", address, "") if case.region == "global" else ("", line, address, "")


def route(case, is_cxx):
    """(Text for the main file, text for the other one, the statement that makes the access.)"""
    name = f"reach{case.number}"
    if case.route == "same function":
        return "", "", case.statement.format(at="{pointer} + i") + ";"
    result, parameters, at, call = "void", "char *p", "p", f"{name}({{pointer}} + i);"
    elsewhere = case.route in ("other file", "offset, out of sight")
    if case.route == "through memory":
        parameters, at = "struct holder *holder, long i", "holder->pointer + i"
        call = f"struct holder h; h.pointer = {{pointer}}; keep(&h); {name}(&h, i);"
    elif case.route in ("callee", "other file"):
        parameters, at, call = "char *p, long i", "p + i", f"{name}({{pointer}}, i);"
    elif case.route == "reference" and is_cxx:
        parameters, at, call, elsewhere = "char &r", "&r", f"{name}(({{pointer}})[i]);", True
    body = case.statement.format(at=at)
    if case.route == "returned":
        parameters, elsewhere = "char *p, long i", is_cxx
        result, body = ("char &", "return p[i]") if is_cxx else ("char *", "return p + i")
        call = case.statement.format(at=f"{'&' * is_cxx}{name}({{pointer}}, i)") + ";"
    head = f"{'static ' * (case.route == 'callee')}NOINLINE {result} {name}({parameters})"
    function = f"{head} {{ {body}; }}"
    if case.route == "reference" and not is_cxx:
        function += f"\nNOINLINE void pass_{name}(char *p) {{ {name}(p); }}"
        call = "pass_" + call
    return (f"{head};", function, call) if elsewhere else (function, "", call)


def case_source(case, is_cxx):
    """Its text for the main file, and for the other one."""
    scopes, bodies, (first, second), cleanups = zip(*(declare(case, n, is_cxx) for n in "ab"))
    here, elsewhere, statement = route(case, is_cxx)

    def access(pointer, neighbour):
        index = index_expression(case, pointer, neighbour)
        return f"{{ long i = {index}; {statement.format(pointer=pointer)} }}"

    # Whichever way the two objects were laid out, the other one is on the side under test.
    comparison = ">" if case.direction == "past the end" else "<"
    lines = [
        f"/* {case} */",
        *scopes,
        here,
        f"static NOINLINE void case{case.number}(int bad) {{",
        *bodies,
        f"keep({first}); keep({second});",
        f"if (distance({first}, {second}) {comparison} 0) {access(first, second)}",
        f"else {access(second, first)}",
        f"keep({first}); keep({second});",
        *cleanups,
        "}",
    ]
    return "\n".join(filter(None, lines)), elsewhere


MAIN = """
char scratch[64];
const char *text = "four";
size_t window = WINDOW;
int zero_descriptor;
FILE *null_stream;

int main(int argc, char **argv) {
  zero_descriptor = open("/dev/zero", O_RDONLY);
  null_stream = fopen("/dev/null", "w");
  if (argc != 3 || zero_descriptor < 0 || !null_stream)
    return 2;
  int bad = strcmp(argv[2], "bug") == 0;
  switch (atoi(argv[1])) {
%s
  }
  return 2;
}
"""


def program(cases, is_cxx):
    """The two files of a program that is run as `program NUMBER bug|twin`."""
    main, other = zip(*(case.source(is_cxx) for case in cases))
    switch = "\n".join(f"  case {case.number}: case{case.number}(bad); return 0;" for case in cases)
    head = '#include "support.h"'
    return "\n\n".join([head, *main, MAIN % switch]), "\n".join([head, *filter(None, other), ""])
