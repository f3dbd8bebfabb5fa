#!/usr/bin/env bash
# usage: ends.sh STATUS [NAME=VALUE...] COMMAND...
# Prints all that the command prints, and fails unless it ends with that status.
set -eu
ulimit -c 0
wanted=$1
shift
status=0
env "$@" 2>&1 || status=$?
if [ "$status" != "$wanted" ]; then
  echo "the status was $status, not $wanted" >&2
  exit 1
fi
