#!/usr/bin/env bash
# Tests the vector code with eight lanes, as AVX-512 has, on a processor that has only AVX2.
# Run from the repository's root: bash tools/check-eight-lanes.sh [test files' pattern]
set -euo pipefail
source tools/own-build.sh

install_own_build g++ "-O1 -D_GLIBCXX_ASSERTIONS -Wno-ignored-attributes" \
  "core/engine/avx512.o core/engine/engine.o: CXX17FLAGS += -Wno-psabi -include $PWD/tools/eight-lanes.h"
OPTANT_TEST_SIMD=avx512 Rscript tools/test.R --installed "${1:-^(law-engines|bayes-density|model-product)$}"
