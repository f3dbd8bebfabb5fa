#!/usr/bin/env bash
# usage: ends.sh STATUS [NAME=VALUE...] COMMAND...
# Prints all that the command prints, and fails unless it ends with that status.
ulimit -c 0
wanted=$1
shift
env "$@" 2>&1
status=$?
if [ "$status" != "$wanted" ]; then
  echo "the status was $status, not $wanted" >&2
  exit 1
fi
