"""The matrix's cases that are not plain overflows: dead objects, wrong frees and library calls."""

import itertools
from dataclasses import dataclass

from generator import AXES, PLAIN_ROUTES, Case, route

FIRST_NUMBER = 10000
UNDER_NEWER_FRAME = "returned, under a newer frame"
ALLOCATE = "char *p = (char *)calloc(opaque(SIZE), 1); keep(p);"
REFILL = "for (int n = 0; n < 100; n++) keep(calloc(opaque(SIZE), 1));"
OR_LIVE = "char live[SIZE] = {0}; keep(live); char *p = bad ? leaked : live;"
# For each: its report, and a body in which ACCESS uses p. LEAK leaves a local's address behind.
DEAD_OBJECTS = {
    "freed, then more allocated": (
        "heap-use-after-free",
        f"{ALLOCATE} if (bad) free(p); {REFILL} ACCESS",
    ),
    "moved by realloc": (
        "heap-use-after-free",
        f"{ALLOCATE} char *q = (char *)realloc(p, 50 * SIZE); {REFILL} if (!bad) p = q; ACCESS",
    ),
    "out of scope": (
        "stack-use-after-scope",
        f"{{ char inner[SIZE] = {{0}}; leaked = inner; keep(inner); }} {OR_LIVE} ACCESS",
    ),
    "returned": ("stack-use-after-return", f"LEAK(100); {OR_LIVE} ACCESS"),
    UNDER_NEWER_FRAME: ("stack-use-after-return", f"LEAK(0); {OR_LIVE} ACCESS"),
}
# Its first call is so deep that no later frame reaches the variable.
LEAK = """static NOINLINE void LEAK(int depth) {
  char local[SIZE + 64] = {0};
  leaked = local;
  keep(local);
  if (depth)
    LEAK(depth - 1);
  keep(local);
}"""

MISMATCH, OVERFLOW = "alloc-dealloc-mismatch", "heap-buffer-overflow"
# Each is (kind, report, statements). `bytes(n)` has n zero bytes, `word(n)` a string in 64 bytes.
C_CALLS = [
    ("wrong free", "double-free", f"{ALLOCATE} free(p); {REFILL} if (bad) free(p);"),
    ("overlap", "memcpy-param-overlap", "char *p = bytes(64); memcpy(p, p + 16, 16 + bad);"),
    ("overlap", "strcpy-param-overlap", "char *p = word(8); strcpy(p + opaque(9 - bad), p);"),
    ("overlap", "strncpy-param-overlap", "char *p = word(8); strncpy(p + 8, p, 8 + bad);"),
    ("library call", OVERFLOW, 'stat("/", (struct stat *)bytes(sizeof(struct stat) - bad));'),
    ("library call", OVERFLOW, 'inet_pton(AF_INET6, "::1", bytes(16 - bad));'),
    ("library call", OVERFLOW, 'opaque(mbstowcs((wchar_t *)bytes(16 - bad), "abc", 4));'),
    ("library call", OVERFLOW, "time_t t = 0; ctime_r(&t, bytes(26 - bad));"),
    (
        "library call",
        OVERFLOW,
        "struct iovec v = {bytes(8 - bad), 8}; opaque(readv(zero_descriptor, &v, 1));",
    ),
]
CXX_CALLS = [
    ("wrong free", MISMATCH, "long *p = hide(new long[3]); if (bad) delete p; else delete[] p;"),
    ("wrong free", MISMATCH, "long *p = hide(new long); if (bad) free(p); else delete p;"),
    ("wrong free", MISMATCH, "char *p = bytes(8); if (bad) delete p; else free(p);"),
    ("wrong free", "new-delete-type-mismatch", "operator delete(hide(new long), 8 + 8 * bad);"),
    ("library call", OVERFLOW, "std::string s; s.append(bytes(40), 40 + bad); keep(s.data());"),
    ("library call", OVERFLOW, "std::ostringstream s; s.write(bytes(40), 40 + bad);"),
    ("library call", OVERFLOW, "std::istringstream s(word(60)); s.read(bytes(40), 40 + bad);"),
]


@dataclass(frozen=True)
class DeadObject(Case):
    @property
    def kind(self):
        return self.region

    @property
    def report(self):
        return DEAD_OBJECTS[self.region][0]

    def source(self, is_cxx):
        here, elsewhere, statement = route(self, is_cxx)
        access = f"{{ long i = opaque(0); {statement.format(pointer='p')} }} keep(p);"
        body = DEAD_OBJECTS[self.region][1].replace("ACCESS", access)
        function = f"static NOINLINE void case{self.number}(int bad) {{ {body} }}"
        text = "\n".join([here, LEAK * ("LEAK" in body), function])
        return text.replace("LEAK", f"leak{self.number}").replace("SIZE", str(self.size)), elsewhere


@dataclass(frozen=True)
class BadCall:
    number: int
    kind: str
    report: str
    statements: str

    def source(self, is_cxx):
        body = self.statements.replace("SIZE", "40")
        return f"static NOINLINE void case{self.number}(int bad) {{ {body} }}", ""

    def __str__(self):
        return f"case {self.number} ({self.statements})"


def other_cases(is_cxx):
    numbers = itertools.count(FIRST_NUMBER)
    cases = [
        DeadObject(next(numbers), kind, "-", "-", access, way)
        for kind, access, way in itertools.product(DEAD_OBJECTS, AXES["access"], PLAIN_ROUTES)
    ]
    return cases + [BadCall(next(numbers), *call) for call in C_CALLS + CXX_CALLS * is_cxx]
