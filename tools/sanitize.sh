#!/usr/bin/env bash
# Runs the tests under GCC's address and undefined-behaviour sanitizers, on Linux, and fails on any
# report. Each instruction set of this processor gets a run, unless some are named.
# Run from the repository's root: bash tools/sanitize.sh [test files' pattern] [instruction sets]
set -euo pipefail
source tools/own-build.sh

# The assertions of Eigen and libstdc++ catch an index that is wrong but stays in its allocation.
install_own_build "g++ -fsanitize=address,undefined,float-cast-overflow" \
  "-O1 -g1 -fno-omit-frame-pointer -UNDEBUG -D_GLIBCXX_ASSERTIONS -Wno-ignored-attributes"

# Reports go to files, so that those of child processes count too. R frees little when it ends, so
# leaks are not looked for.
mkdir "$scratch/reports"
export ASAN_OPTIONS=detect_leaks=0:handle_abort=1:log_path=$scratch/reports/address
export UBSAN_OPTIONS=print_stacktrace=1:halt_on_error=1:abort_on_error=1
# Without this, TBB opens its allocator in a way that the address sanitizer refuses.
export TBB_ENABLE_SANITIZERS=1
# R is not linked to libstdc++, which the runtime must find at once to follow exceptions.
runtime="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)"

engines=${*:2}
: "${engines:=$(LD_PRELOAD=$runtime Rscript -e 'cat(optant:::core_engines())')}"
status=0
for engine in $engines; do
  echo "== $engine"
  OPTANT_TEST_SIMD=$engine LD_PRELOAD=$runtime Rscript tools/test.R --installed "${1:-.}" ||
    status=1
done

reports=$(find "$scratch/reports" -type f | wc -l)
find "$scratch/reports" -type f -exec cat {} +
echo "Reports from the sanitizers: $reports"
[ "$status" = 0 ] && [ "$reports" = 0 ]
