# Builds optant with flags of one's own, for the scripts beside this one. Source it from the
# repository's root. Nothing is left in src/ or in the user's libraries.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Takes the compiler, its flags and any further line for make. Puts the library that it fills first
# in R_LIBS.
install_own_build() {
  local compiler=$1 flags=$2
  Rscript -e 'source("tools/packages.R"); install_required(); install_suggested()'
  mkdir "$scratch/optant" "$scratch/library"
  tar -c --exclude '*.o' --exclude '*.so' DESCRIPTION NAMESPACE R data man src |
    tar -x -C "$scratch/optant"
  printf 'CXX17 = %s\nCXX17FLAGS = %s\n%s\n' "$(command -v ccache) $compiler" "$flags" "${3:-}" \
    >"$scratch/Makevars"
  # A sanitized build cannot be loaded without its runtime.
  R_MAKEVARS_USER=$scratch/Makevars MAKEFLAGS=${MAKEFLAGS:--j$(nproc)} CCACHE_NOHASHDIR=1 \
    R CMD INSTALL --no-docs --no-test-load -l "$scratch/library" "$scratch/optant"
  export R_LIBS=$scratch/library${R_LIBS:+:$R_LIBS}
}
