#!/usr/bin/env bash
# Checks our C++ with the compiler's warnings or with clang-tidy.
# Run from the repository's root: bash tools/check-cpp.sh warnings|tidy
set -euo pipefail
cd src
mapfile -t flags < <(Rscript ../tools/include-flags.R)
flags+=(-std=c++17 -I. -DEIGEN_DONT_PARALLELIZE -Wall -Wextra -Werror)
each_source() {
  find . -name '*.cpp' ! -name RcppExports.cpp -print0 | xargs -0 -P "$(nproc)" -I SOURCE "$@"
}
case "$1" in
  warnings) each_source g++ "${flags[@]}" -O2 -c SOURCE -o /dev/null ;;
  tidy) each_source clang-tidy --quiet SOURCE -- "${flags[@]}" ;;
  *) echo "Say warnings or tidy." >&2 && exit 2 ;;
esac
