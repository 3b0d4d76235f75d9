#!/usr/bin/env bash
# Checks that no #include runs upwards between the folders of src/core/, and that the vector code
# reads no ordinary header for the first time after an instruction set is switched on.
# Run from the repository's root: bash tools/check-layers.sh [folders, from the lowest up]
set -euo pipefail
export LC_ALL=C
[ $# -gt 0 ] || set -- base algebra simd data draws model maps utility kernels mixing engine bayes market
cd src

# Each line is a file and a header of ours that it includes.
grep -r --include='*.h' --include='*.cpp' '^#include "' core | sed 's/:#include "/ /; s/".*//' | sort |
  awk -v order="$*" -v vector_files="$(grep -rl --include='*.h' 'OPTANT_LEVEL' core | xargs)" '
    function folder(path, names) { return split(path, names, "/") > 2 ? names[2] : "bindings" }
    function fail(text) { print text; failed = 1 }
    BEGIN {
      for (count = split(order " bindings", names); count > 0; --count) rank[names[count]] = count
      for (count = split(vector_files, names); count > 0; --count) is_vector[names[count]] = 1
    }
    {
      file[NR] = $1; header[NR] = $2; from = folder($1); to = folder($2)
      if (!(from in rank) || !(to in rank)) fail($1 " includes " $2 ", and a folder has no place")
      else if (from != to) {
        links += !seen[from, to]++
        if (rank[to] <= rank[from]) next
        upward += seen[from, to] == 1
        fail($1 " includes " $2 ", which is above it")
      }
    }
    END {
      for (line = 1; line <= NR; ++line) if (file[line] ~ /prelude[.]h$/) is_read[file[line]] = 1
      for (is_growing = 1; is_growing--;) {
        for (line = 1; line <= NR; ++line) {
          if (file[line] in is_read && !(header[line] in is_read)) is_growing = is_read[header[line]] = 1
        }
      }
      for (line = 1; line <= NR; ++line) {
        if (file[line] in is_vector && !(header[line] in is_vector) && !(header[line] in is_read)) {
          fail(file[line] " includes " header[line] ", which the prelude lacks")
        }
      }
      print upward + 0 " of " links " links between folders run upwards"
      exit failed
    }'
