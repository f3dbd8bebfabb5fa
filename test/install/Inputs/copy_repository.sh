#!/usr/bin/env bash
# usage: copy_repository.sh SOURCE COPY. Makes a git repository of the working files of another.
set -euo pipefail
mkdir "$2"
git -C "$1" -c safe.directory="$1" ls-files -zco --exclude-standard |
  tar -C "$1" --null --ignore-failed-read -T - -cf - | tar -C "$2" -xf -
git -C "$2" init -q -b main
git -C "$2" add -A
git -C "$2" -c user.name=test -c user.email=test@localhost commit -qm 'Copy the sources'
