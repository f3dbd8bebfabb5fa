"""Seeded programs for the differential test: random shapes over arrays in random places."""

import random
from dataclasses import dataclass
from string import Template

from shapes import EXACT_WHEN_HARDENED, SHAPES

TYPES = ["uint8_t", "uint16_t", "uint32_t", "uint64_t"]
LENGTHS = [8, 9, 15, 16, 17, 31, 32, 33, 64, 100, 127, 256, 300]
# How to make an array's storage: (region, at file scope, in the function).
PLACES = [
    ("heap", "", "void *$storage = malloc($constant * sizeof($T));"),
    ("heap", "", "void *$storage = calloc($length, sizeof($T));"),
    ("heap", "", "void *$storage = new_filled($length * sizeof($T));"),
    ("stack", "", "$T $storage[$constant];"),
    ("stack", "", "$T $storage[$length];"),
    ("global", "$T $storage[$constant];", ""),
    ("global", "static $T $storage[$constant];", ""),
]
LINKAGES = ["static inline __attribute__((always_inline))", "static NOINLINE", "NOINLINE"]

HEAD = """#include "pointers.h"

#define RECORDS(name, bytes) size_t size = (bytes); \\
  POINTER(struct record) name = TRACK(struct record, new_filled(size), size, heap)
#define DONE(name) (sum += digest(RAW(name), size), FREE_IF(name, 1))
#define TEMPORARY(T, name, length) \\
  POINTER(T) name = TRACK(T, new_filled((length) * sizeof(T)), (length) * sizeof(T), heap)
"""


@dataclass(frozen=True)
class Case:
    seed: int
    source: str
    faulty_shape: str  # empty if the program has no place for a fault

    @property
    def exact_when_hardened(self):
        return self.faulty_shape in EXACT_WHEN_HARDENED


def statement(chooser, shape, element, is_faulty):
    (p, n), (q, m) = chooser.sample([("a", "na"), ("b", "nb"), ("c", "nc")], 2)
    shape = shape.replace("TEMPORARY(t)", "TEMPORARY($T, t, $n)")
    shape = shape.replace("TEMPORARY(u)", "TEMPORARY($T, u, $n)")
    never = chooser.choice(["opaque(0)", "fault < 0", "sum == 0x5eed5eed5eed"])
    fault = "fault" if is_faulty else "0"
    k = chooser.randrange(2, 8)
    return Template(shape).substitute(p=p, n=n, q=q, m=m, T=element, k=k, never=never, F=fault)


def array(chooser, name, element, seed):
    """(Its line at file scope, its lines in the function, its clean-up.)"""
    region, outer, inner = chooser.choice(PLACES)
    constant = chooser.choice(LENGTHS)
    storage, size = f"{name}_storage{seed}", f"n{name} * sizeof({element})"
    names = {"storage": storage, "constant": constant, "length": f"n{name}", "T": element}
    lines = [
        f"long n{name} = {chooser.choice([constant, f'opaque({constant})'])};",
        Template(inner).substitute(names),
        f"fill({storage}, {size});",
        f"POINTER({element}) {name} = TRACK({element}, {storage}, {size}, {region});",
    ]
    cleanup = f"note(digest({storage}, {size}));" + f" free({storage});" * (region == "heap")
    return Template(outer).substitute(names), "\n  ".join(filter(None, lines)), cleanup


def generate(seed):
    chooser = random.Random(seed)
    element = chooser.choice(TYPES)
    shapes = chooser.choices(SHAPES, k=chooser.randrange(0, 4))
    # Consecutive seeds put the fault in each shape in turn, then make one program with none.
    faulty_shape = [*SHAPES, ""][seed % (len(SHAPES) + 1)]
    body = [statement(chooser, shape, element, False) for shape in shapes]
    body += ["note(sum);"] * chooser.randrange(2)
    body.append(statement(chooser, faulty_shape, element, True))
    chooser.shuffle(body)
    if chooser.random() < 0.25:
        body = ["for (long again = opaque(2); again > 0; again--) {", *body, "}"]

    outer, inner, cleanups = zip(*(array(chooser, name, element, seed) for name in "abc"))
    parameters = ", ".join(f"POINTER({element}) {name}, long n{name}" for name in "abc")
    lines = [
        *filter(None, outer),
        f"{chooser.choice(LINKAGES)} uint64_t kernel{seed}({parameters}, long fault) {{",
        *(f"  {line}" for line in ["uint64_t sum = 0;", *body, "return sum;"]),
        "}",
        f"static NOINLINE void case{seed}(long fault) {{",
        *(f"  {line}" for line in inner),
        f"  note(kernel{seed}(a, na, b, nb, c, nc, fault));",
        *(f"  {line}" for line in cleanups),
        "}",
    ]
    return Case(seed, "\n".join(lines), faulty_shape)


def program(cases):
    entry = [
        "#ifdef __cplusplus",
        'extern "C"',
        "#endif",
        "void run_case(long number, long fault) {",
        *(f"  if (number == {case.seed}) case{case.seed}(fault);" for case in cases),
        "}\n",
    ]
    return "\n\n".join([HEAD, *(case.source for case in cases), "\n".join(entry)])
