# Builds smithyd. `make help` lists the targets and the variables. All output goes to build/.

BUILD ?= build

all:

include src/build/common.mk

ifneq ($(filter deps deps-% clean distclean configure help,$(MAKECMDGOALS)),)
include src/build/setup.mk	# the targets that work before configure has run
else
include $(CONFIG)/config.mk	# what configure found; make runs it if this is missing
endif

ifdef CONFIGURED
include src/build/compile.mk	# flags, objects and generated sources
include src/build/products.mk	# the program and the libraries
include src/build/check.mk	# check and its parts, the sanitizers, conformance
endif
