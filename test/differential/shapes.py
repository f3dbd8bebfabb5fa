"""The statements that generated programs are made of.

Each works on the arrays $p and $q, of $n and $m elements of type $T (at least 8 of each), and adds
what it reads to `sum`. $k is a constant from 2 to 7, and $never a condition that is false at run
time. Every shape is correct while $F is 0. In at most one shape of a program, $F is a run-time
value instead, and the model decides what comes of it.
"""

# The bad access is a write, or a read at a variable offset, so the harden level must report it.
EXACT_WHEN_HARDENED = [
    # Counted loops
    "for (long i = 0; i < $n + $F; i++) sum += $p[i];",
    "for (int i = 0; i < $n + $F; i++) $p[i] = ($T)(sum + i);",
    "for (unsigned i = 0; i <= $n - 1 + $F; i++) $p[i] += $k;",
    "for (long i = -$F; i < $n; i++) $p[i] ^= 1;",
    "for (long i = $n - 1; i >= -$F; i--) sum = sum * 3 + $p[i];",
    "for (size_t i = $n + $F; i-- > 0;) $p[i] = ($T)i;",
    "for (long i = 0; i < $n + $F * $k; i += $k) $p[i] = 1;",
    "for (long i = 0; i != $n / 2 + $F; i++) sum += $p[2 * i] ^ $p[2 * i + 1];",
    "for (long i = 1; i < $n - 1 + $F; i++) $p[i] = ($T)($p[i - 1] + $p[i + 1]);",
    "for (long i = 0; i < $n; i++) sum += $p[$n - 1 - i - $F];",
    "for (long i = 0; i < $n && i < $m; i++) $p[i + $F] = $q[i];",
    "for (long i = 0; i < ($n < $m ? $n : $m) + $F; i++) $p[i] += $q[i];",
    "for (long i = 1; i < $n + $F * $n; i *= 2) sum += $p[i];",
    "for (long i = 0, s = opaque($k); i < $n + $F * s; i += s) $p[i] = 2;",
    "for (long i = $n - 1, s = opaque(-$k); i >= $F * s; i += s) sum += $p[i];",
    "{ long i = 0; do $p[i] = 3; while (++i < $n + $F); }",
    "for (long i = 0; i < $n + $F; i++) { $p[i] = ($T)i; if (i % 16 == 15) note(sum += i); }",
    # Counters that wrap, and loops that never run
    "for (uint8_t i = 250; i != 5; i++) $p[(uint8_t)(i + 6) % $n + (i == 4) * $F * $n] = 4;",
    "for (unsigned i = -3U; i != 5; i++) sum += $p[(i + 3U) + $F * ($n - 7)];",
    "for (long i = 0; i < opaque(0) + $F; i++) $p[$n + i] = 5;",
    "for (long i = opaque(9); i < 9 + $F; i++) sum += $p[i - 1000];",
    # Nests
    "for (long i = 0; i < $n / $k + $F; i++) for (long j = 0; j < $k; j++) $p[i * $k + j] += 1;",
    "for (long j = 0; j < 4; j++) for (long i = 0; i < $n / 4; i++) sum += $p[i * 4 + j + $F];",
    "for (long i = 0; i < $n; i += 5) for (long j = i; j < $n + $F; j++) sum += $p[j];",
    "for (long i = 0; i < $m; i++) for (long j = 0; j < (i & 7); j++) $p[j - $F] += $q[i];",
    # Walking pointers
    "for (POINTER($T) w = $p; w < $p + $n + $F;) *w++ = 6;",
    "for (POINTER($T) w = $p + $n; w != $p - $F;) *--w = ($T)sum;",
    "{ POINTER($T) w = $p; for (long left = $n + $F; left >= 3; left -= 3, w += 3) w[2] = w[0]; }",
    "{ POINTER($T) w = $p - 1000; for (long i = 1000; i < 1000 + $n + $F; i++) w[i] = 7; }",
    # Early exits, from loops whose bounds overshoot
    "for (long i = 0; i < $n + 1000; i++) { if (i == opaque($n) + $F) break; sum += $p[i]; }",
    "{ long e = opaque($n) + $F; for (long i = 0; i < 9999; i++) { if (i >= e) break; $p[i]++; } }",
    "$p[$n - 1] = 0; for (long i = 0; i < 2 * $n; i++) if (!$p[i + $F * $n]) break; else sum++;",
    "$p[0] = 0; for (long i = $n - 1; i > -50; i--) { if (!$p[i]) { $p[i - $F] = 1; break; } }",
    "for (long i = 0;; i++) { $p[i] = 8; if (i + 1 >= $n + $F) break; }",
    "for (long i = 0; i < $n + 9; i++) { if (i == $n + $F) return sum; $p[i] = ($T)sum++; }",
    # Guards
    "for (long i = 0; i < $n + 40; i++) if (i < $n + $F) $p[i] = 9;",
    "for (long i = -20; i < $n; i++) { if (i < -$F) continue; sum += $p[i]; }",
    "for (long i = 0; i < $n; i++) sum += i + 1 < $n + $F ? $p[i + 1] : 0;",
    "for (long i = 0; i < $m; i++) if ($q[i] % 256 < (uint64_t)($n + $F)) $p[$q[i] % 256] = 1;",
    "for (long i = 0; i < $n; i++) { sum += $p[i]; if ($never || i == $n - $F) $p[2 * i] = 0; }",
    "sum += $p[0]; if ($never || $F) $p[$n] = 1;",
    "if ($never) sum += $p[$n + 5]; else sum += $p[$n - 1 + $F];",
    "for (long i = 0; i < $n; i++) switch (i % 3) { case 0: $p[i]++; break;"
    " case 1: sum += $p[i - 1 - $F]; break; default: if ($never) $p[-i] = 0; }",
    # Straight lines, where one check may seem to cover another
    "{ long i = opaque($n - 4) + $F; $p[i] = 1; $p[i + 1] = 2; $p[i + 2] = 3; $p[i + 3] = 4; }",
    "{ long i = opaque(2) - $F; sum += $p[i]; sum += $p[i - 2]; sum += $p[i + 2]; }",
    "{ long i = opaque($n - 2) + $F; $p[i] = 1; note(sum); $p[i + 1] = 2; }",
    "{ long i = opaque($n - 1); sum += $p[i]; if ($never) sum += $p[i + 1]; $p[i + $F] = 1; }",
    "sum += $p[(size_t)opaque(0) - $F];",
    "$p[(int)opaque($n - 1) + $F] = 1;",
    "$p[(sum & 7) + $F * $n] = 1;",
    "for (long i = 0; i < $m; i++) sum += $p[$q[i] % $n + $F];",
    # Roots that merge
    "{ int odd = opaque($k) & 1; POINTER($T) r = odd ? $p : $q; r[(odd ? $n : $m) - 1 + $F] = 1; }",
    "{ POINTER($T) r = $p; long l = $n; for (int t = 0; t < opaque(3); t++) {"
    " for (long i = 0; i < l + (t == 1) * $F; i++) r[i] += 1;"
    " r = t & 1 ? $p : $q; l = t & 1 ? $n : $m; } }",
    "{ POINTER($T) rows[2] = {$p, $q}; long ends[2] = {$n, $m + $F}; for (long t = 0; t < 2; t++)"
    " for (long i = 0; i < ends[opaque(t)]; i++) sum += rows[opaque(t)][i]; }",
    # Memory intrinsics
    "memset(BYTES($p + 1, ($n - 1) * sizeof($T) + $F), 1, ($n - 1) * sizeof($T) + $F);",
    "memmove(BYTES($p + ($n - 4 + $F), 4 * sizeof($T)), RAW($q), 4 * sizeof($T));",
    "{ size_t size = opaque(0) + $F; memset(BYTES($p + $n, size), 0, size); }",
    # Fields, of whole records and of one that is allocated only in part
    "{ RECORDS(r, $k * sizeof(struct record)); for (long i = 0; i < opaque($k) + $F; i++) {"
    " FIELD(r + i, total) += FIELD(r + i, key); FIELD(r + i, last) = 1; } DONE(r); }",
    "{ RECORDS(r, 16 - ($F > 0)); FIELD(r, key) = 1; FIELD(r, flag) = 2; FIELD(r, total) = sum;"
    " if ($never) FIELD(r, last) = 3; DONE(r); }",
    "{ RECORDS(r, 8); for (long i = 0; i < $n; i++) { sum += FIELD(r, kind);"
    " if (i == $n - $F) FIELD(r, second) = 1; } DONE(r); }",
    "{ RECORDS(r, 2 * sizeof(struct record)); POINTER(struct record) s = r + (opaque(0) - $F);"
    " sum += FIELD(s + 1, key); FIELD(s, last) = 1; DONE(r); }",
    # Calls that may free
    "{ TEMPORARY(t); for (long i = 0; i < $n; i++) { t[i] = 1; FREE_IF(t, i == $n - 1 - ($F > 0));"
    " } }",
    "{ TEMPORARY(t); t[1] = 1; FREE_IF(t, $F > 0); t[1] = 2; FREE_IF(t, $F == 0); }",
    "{ TEMPORARY(t); for (long i = 0, e = opaque($n); i < e; i++) { sum += t[i];"
    " if (i == $k) { FREE_IF(t, 1); if (!$F) break; } } }",
    "{ TEMPORARY(t); POINTER($T) alias = t + 2; for (int pass = 0; pass < 2; pass++) {"
    " for (long i = 0; i < $n - 2; i++) alias[i] += 1; FREE_IF(t, pass == !$F); } }",
    "{ TEMPORARY(t); for (long i = 0; i < $n; i++) { t[i] = 1; if (i == $k) { TEMPORARY(u);"
    " FREE_IF(t, 1); if (!$F) t = u; } } FREE_IF(t, 1); }",
]

# The bad access may be a read at a small constant offset from its root.
OTHERS = [
    "for (POINTER($T) w = $p; w != $p + $n + $F;) sum += *w++;",
    "if ($F) sum += $p[-1]; else sum += $p[1];",
    "{ RECORDS(r, 20 - ($F > 0)); sum += FIELD(r, key) + FIELD(r, total) + FIELD(r, first);"
    " DONE(r); }",
    "{ RECORDS(r, 4); sum += FIELD(r, key); if ($never || $F) sum += FIELD(r, total); DONE(r); }",
    "{ TEMPORARY(t); sum += t[0]; FREE_IF(t, $F > 0); sum += t[1]; FREE_IF(t, $F == 0); }",
    # An aligned word that starts inside its object
    "{ uint64_t v; memcpy(&v, BYTES($p + ($n - 8 / (long)sizeof($T) + $F), 8), 8); sum += v; }",
]

SHAPES = EXACT_WHEN_HARDENED + OTHERS
