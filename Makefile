# Builds smithyd. `make help` lists the targets and the variables. All output goes to build/.

BUILD ?= build

all:

include src/build/common.mk

ifneq ($(filter deps deps-% clean distclean configure help,$(MAKECMDGOALS)),)
include src/build/setup.mk     # deps, clean, help: what works before configure has run
else
include $(CONFIG)/config.mk    # what configure found; make runs it if this is missing
endif

ifdef CONFIGURED
include src/build/compile.mk   # flags, objects and generated sources
include src/build/products.mk  # all: the program and the libraries
include src/build/examples.mk  # examples, run
include src/build/check.mk     # check and its parts, the sanitizers, conformance
include src/build/fuzz.mk      # fuzz
include src/build/lint.mk      # lint and its parts, format
include src/build/install.mk   # install, uninstall, dist, distcheck, deb
-include tests/bench/bench.mk tests/interop/interop.mk tests/browser/browser.mk
-include tests/postgres/postgres.mk
endif
