# shellcheck shell=bash
# Shared by the commands in this directory, which source it.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

# The supported versions of LLVM, in the order in which CMake prefers them.
read -r -a llvm_versions < <(
  sed -n 's/^set(PALLOC_LLVM_SUPPORTED \(.*\))$/\1/p' "$root/cmake/PallocLLVM.cmake"
)

# Succeeds if the argument is a supported version of LLVM, and otherwise says why not.
check_llvm_version() {
  [[ $1 =~ ^[0-9]+$ && " ${llvm_versions[*]} " == *" $1 "* ]] && return
  echo "${0##*/}: --llvm takes one of $(printf '%s\n' "${llvm_versions[@]}" | sort | xargs)," \
    "not '$1'" >&2
  return 1
}

# Prints the best supported version of LLVM whose clang is among the names on standard input.
best_llvm() {
  local version names
  names=" $(grep '^clang-' | xargs) " || true
  for version in "${llvm_versions[@]}"; do
    if [[ $names == *" clang-$version "* ]]; then echo "$version" && return; fi
  done
}

installed_packages() {
  dpkg-query --show --showformat='${db:Status-Status} ${Package}\n' 2>/dev/null |
    sed -n 's/^installed //p' || true
}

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
