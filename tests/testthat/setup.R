# One thread, unless a test asks for more, leaves a core to whatever runs beside the tests.
withr::local_options(optant.progress = Inf, optant.threads = 1, .local_envir = teardown_env())

# tools/sanitize.sh runs the tests once for each instruction set.
if (nzchar(Sys.getenv("OPTANT_TEST_SIMD"))) {
  withr::local_options(optant.simd = Sys.getenv("OPTANT_TEST_SIMD"), .local_envir = teardown_env())
}
