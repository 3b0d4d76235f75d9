# For R_MAKEVARS_USER, so that a build also gives the warnings of `tools/check-cpp.sh warnings`, and
# none of other packages' headers. Debugging symbols would take a quarter of its time.
include $(dir $(lastword $(MAKEFILE_LIST)))ccache.mk
CLINK_CPPFLAGS := $(patsubst -I%,-isystem%,$(CLINK_CPPFLAGS)) -isystem$(R_INCLUDE_DIR)
WARNINGS = -Wall -Wextra
CXX17FLAGS += -g0 $(WARNINGS)
RcppExports.o: WARNINGS =
