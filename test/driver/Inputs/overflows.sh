#!/usr/bin/env bash
# Runs a sample program twice: with index 9 it must work, and with 10 it must be stopped in store().
# KIND names the region that is expected to overflow.
set -eu
ulimit -c 0

output=$("$@" 9 2>&1) || true
if [ "$output" != "stored" ]; then
  printf 'the correct run went wrong:\n%s\n' "$output"
  exit 1
fi
if output=$("$@" 10 2>&1); then
  echo "the overflow was not stopped"
  exit 1
fi
echo "$output"
grep -Eq "^SUMMARY: Palloc: ${KIND-heap}-buffer-overflow .*store\.c:4(:[0-9]+)? in store" <<<"$output"
