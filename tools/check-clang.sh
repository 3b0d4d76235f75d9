#!/usr/bin/env bash
# Builds optant with clang++, failing on a warning, and runs the tests.
# Run from the repository's root: bash tools/check-clang.sh [test files' pattern]
set -euo pipefail
source tools/own-build.sh

others=$(printf -- '--system-header-prefix=%s ' Rcpp Eigen/ tbb/ oneapi/ tthread/)
install_own_build clang++ "-O2 -Wall -pedantic -Werror $others"
Rscript tools/test.R --installed "${1:-.}"
