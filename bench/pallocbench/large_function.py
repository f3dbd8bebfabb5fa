"""Generates one large C function, of the kind that parsers and interpreters have."""

import random

HEAD = """
struct node { struct node *next; long *values; long count, total; char name[16]; };
extern long table[256];
long external(struct node *, long *);
long large(struct node *node, long *a, long *b, const unsigned char *text, long n, long x) {
  long local[32] = {0};
"""
STATEMENTS = [
    "x += a[{k}] ^ b[x & {k}];",
    "if (text[x & 1023] == {k}) {{ node->total += x; node = node->next; }}",
    "node->values[(x + {k}) % n] = table[text[{k}]];",
    "local[(x + {k}) & 31] += node->next->count + node->name[x & 15];",
    "if (x % {k} == 1) x += external(node, local);",
    "for (long i = 0; i < n && a[i] != {k}; i++) x += node->values[i];",
    "if (a[x & 255] > {k}) a += b[{k}] & 3; else b[{k}] = x;",
    "if (node->count == {k} * x) return x;",
]


def large_function(statements: int) -> str:
    chooser = random.Random(1)
    body = [
        "  " + STATEMENTS[i % len(STATEMENTS)].format(k=chooser.randrange(2, 250))
        for i in range(statements)
    ]
    return HEAD + "\n".join(body) + "\n  return x + local[n & 31];\n}\n"
