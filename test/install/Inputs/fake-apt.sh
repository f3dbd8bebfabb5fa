#!/bin/sh
# Stands in for the command that it is linked as, on a system that these variables describe:
# INSTALLED and OFFERED list packages, and USUAL is what the package clang depends on.
set -eu
# shellcheck disable=SC2086 # the lists are split into names
case "${0##*/} $1" in
"id -u") echo 0 ;;
"dpkg-query --show") printf 'installed %s\n' ${INSTALLED-} ;;
"apt-cache pkgnames") printf '%s\n' $OFFERED ;;
"apt-cache depends") printf 'clang\n  Depends: %s\n' "$USUAL" ;;
"apt-get update") ;;
"apt-get install") echo "apt-get $*" ;;
*) exit 1 ;;
esac
