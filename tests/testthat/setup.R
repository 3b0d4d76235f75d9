withr::local_options(optant.progress = Inf, .local_envir = teardown_env())
