# shellcheck shell=bash
# Runs before each command of an entry.

# These are for the entry alone. A package may have its own use for such a name.
export -n CACHE JOBS SANITIZER_SWITCH TEST

# usage: cmake_out OPTION...
# Configures in out/ for Ninja. The answers of the probes are kept for the next configuration.
cmake_out() {
  mkdir -p out
  if [ -e "$CACHE" ]; then cp "$CACHE" out/CMakeCache.txt; fi
  cmake -B out -G Ninja "$@"
  sed -nE '/^CMAKE_/d; /^\w+:INTERNAL=([0-9]*|TRUE|FALSE)$/p' out/CMakeCache.txt >"$CACHE"
}
