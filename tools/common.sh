# shellcheck shell=bash
# Shared by the commands in this directory, which source it.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

# Runs a command, and shows its output only if it fails, without the build's progress lines.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    grep -vE '^\[[0-9/ %]+\] ' <<<"$output" >&2
    return 1
  }
}

# usage: configure DIRECTORY [CMAKE-OPTION...]. A directory that exists keeps its generator.
configure() {
  local generator=()
  if [ ! -e "$1/CMakeCache.txt" ] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  quietly cmake -S "$root" -B "$1" "${generator[@]}" "${@:2}"
}

# usage: build DIRECTORY [TARGET]. A terminal sees progress; a log sees only failures.
build() {
  local command=(cmake --build "$1" --parallel "$(nproc)" --target "${2:-all}")
  if [ -t 2 ]; then "${command[@]}" >&2; else quietly "${command[@]}"; fi
}
