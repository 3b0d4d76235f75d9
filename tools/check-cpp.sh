#!/usr/bin/env bash
# Checks our C++ with the compiler's warnings or with clang-tidy.
# Run from the repository's root: bash tools/check-cpp.sh warnings|tidy
set -euo pipefail
cd src
mapfile -t flags < <(Rscript ../tools/include-flags.R)
flags+=(-std=c++17 -I. -DEIGEN_DONT_PARALLELIZE -Wall -Wextra -Werror)

# Our sources in some folders, and not below them.
sources_in() {
  find "$@" -maxdepth 1 -name '*.cpp' ! -name RcppExports.cpp | sort
}

# Runs a command, in which SOURCE stands for a file, for each line of the input.
for_each() {
  xargs -r -d '\n' -P "$(nproc)" -I SOURCE "$@"
}

# Most checks spend their time in other packages' headers, so they read a folder's files joined into
# one. If that fails, as it also does where two files use one private name, each file is read alone,
# and that verdict stands. The analyzer follows calls, so it always reads each alone.
tidy_joined() {
  local joined=$scratch/joined.cpp checks=()
  sources_in "$1" | xargs -d '\n' cat >"$joined"
  if clang-tidy --quiet --config-file=../.clang-tidy --checks='-clang-analyzer-*' "$joined" -- \
    "${flags[@]}" >/dev/null 2>&1; then
    checks=(--checks="-*,$(clang-tidy --list-checks | grep -o 'clang-analyzer-.*' | paste -sd,)")
  else
    echo "The files in $1 do not pass when joined, so each is read alone."
  fi
  sources_in "$1" | for_each clang-tidy --quiet "${checks[@]}" SOURCE -- "${flags[@]}"
}

tidy() {
  local folder alone=() status=0 large=(. core/bayes core/draws)
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  for folder in core/*; do
    [[ " ${large[*]} " == *" $folder "* ]] || alone+=("$folder")
  done
  sources_in "${alone[@]}" | for_each clang-tidy --quiet SOURCE -- "${flags[@]}" &
  for folder in "${large[@]}"; do tidy_joined "$folder" || status=1; done
  wait $! && return "$status"
}

case "$1" in
  warnings) sources_in . core/* | for_each g++ "${flags[@]}" -O2 -c SOURCE -o /dev/null ;;
  tidy) tidy ;;
  *) echo "Say warnings or tidy." >&2 && exit 2 ;;
esac
