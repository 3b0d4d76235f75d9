#!/usr/bin/env bash
# Compiles the C++ for 64-bit ARM and for Windows, to find what would break there, and links the
# core. A warning is a failure. Nothing is run. The bindings see this system's headers of R.
# Needs Debian's g++-aarch64-linux-gnu and g++-mingw-w64-x86-64-posix.
# Run from the repository's root: bash tools/cross-compile.sh [aarch64] [mingw]
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd src

mapfile -t includes < <(Rscript ../tools/include-flags.R)
# Debian keeps TBB among the system's headers, which a cross-compiler must not see.
mkdir "$scratch/include"
for name in tbb oneapi; do
  if [ -d "/usr/include/$name" ]; then ln -s "/usr/include/$name" "$scratch/include"; fi
done

# Takes the compiler, the Makevars file, and the flags that R adds on that platform.
build() {
  local compiler=$1 makevars=$2 own objects
  shift 2
  read -ra own < <(sed -n 's/^PKG_CPPFLAGS = //p' "$makevars")
  objects=$(mktemp -d -p "$scratch")
  find core -mindepth 1 -type d -exec mkdir -p "$objects/{}" \;
  find . -name '*.cpp' -print0 | xargs -0 -P "$(nproc)" -I SOURCE \
    "$compiler" -std=gnu++17 -DNDEBUG "${own[@]}" "${includes[@]}" -isystem "$scratch/include" \
    -O2 -Wall -Werror "$@" -c SOURCE -o "$objects/SOURCE.o"
  "$compiler" -shared -Wl,--no-undefined "$objects"/core/*/*.o -o "$objects/core.so"
}

[ $# -gt 0 ] || set -- aarch64 mingw
for target in "$@"; do
  case $target in
    aarch64) build aarch64-linux-gnu-g++ Makevars -fpic ;;
    mingw) build x86_64-w64-mingw32-g++-posix Makevars.win -mfpmath=sse -msse2 -mstackrealign ;;
    *) echo "Say aarch64 or mingw." >&2 && exit 2 ;;
  esac
  echo "$target: compiled and linked"
done
