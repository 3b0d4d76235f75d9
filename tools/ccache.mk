# For R_MAKEVARS_USER, so that the builds of the tests, the vignettes and R CMD check compile once.
CXX17 := ccache $(CXX17)
export CCACHE_NOHASHDIR = 1

# R CMD check reaches other packages' headers through links in a new folder each time.
CLINK_CPPFLAGS := $(addprefix -I,$(realpath $(patsubst -I'%',%,$(CLINK_CPPFLAGS))))
