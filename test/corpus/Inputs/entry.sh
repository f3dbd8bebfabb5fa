#!/bin/sh
# usage: entry.sh DIRECTORY TEST...
# Writes DIRECTORY/entries/tiny.toml. Each step of that package adds a line to DIRECTORY/steps.
set -e
top=$1
shift
mkdir -p "$top/entries"
cp -r "$(dirname "$0")/tiny" "$top"
cat >"$top/entries/tiny.toml" <<END
directory = "../tiny"
build = 'echo build >> $top/steps; \$CC \$SANITIZER_SWITCH tiny.c -o tiny'
tests = "echo $*"
run = 'echo \$TEST >> $top/steps; test ! -e $top/stop-\$TEST || kill \$PPID; ./tiny \$TEST'
END
