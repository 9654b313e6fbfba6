# The tests.

.PHONY: check check-unit check-e2e check-e2e-h2 check-abi symbols check-asan check-tsan soak conformance

PYTHON ?= python3

check: check-unit check-e2e check-abi

# Unit tests: a program for each folder of tests/unit/.

LAYERS := $(notdir $(wildcard tests/unit/*))
UNIT_PROGRAMS := $(LAYERS:%=$(BUILD)/tests/unit-%)
SUPPORT_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/support/*.c))
TEST_ARCHIVES = $(BUILD)/obj/support.a $(BUILD)/obj/internal.a
TEST_CPPFLAGS = -Itests $(shell $(PKG_CONFIG) --silence-errors --cflags check)
WRAP_ALLOCATOR = -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free

$(BUILD)/obj/tests/%.o: ALL_CPPFLAGS += $(TEST_CPPFLAGS)

$(BUILD)/obj/internal.a: $(OBJECTS) $(OBJECTS_RECORD)
$(BUILD)/obj/support.a: $(SUPPORT_OBJECTS) tests/support
$(TEST_ARCHIVES):
	$(call step,AR)
	$(Q)rm -f $@ && $(AR) rcs $@ $(filter %.o,$^)

unit_objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(sort $(wildcard tests/unit/$(1)/*.c \
	tests/unit/$(1)/*/*.c)))

# Our code is joined first, with the allocator wrapped (see tests/support/allocation.h). Check comes
# after: it is often a static library, and its own allocations must not be failed or counted.
$(UNIT_PROGRAMS): $(BUILD)/tests/unit-%: $$(call unit_objects,$$*) tests/unit/% \
		$$(wildcard tests/unit/$$*/*/) $(BUILD)/obj/tests/support/main.o $(BUILD)/obj/tests/support/allocation.o $(TEST_ARCHIVES)
	$(call step,LINK)
	$(Q)$(CC) -r -nostdlib $(WRAP_ALLOCATOR) $(filter %.o %.a,$^) -o $@.o
	$(Q)$(LINK) -rdynamic $@.o $(ALL_LIBS) $$($(PKG_CONFIG) --libs check) -o $@ && rm $@.o

.PHONY: $(LAYERS:%=check-unit-%)
check-unit: $(LAYERS:%=check-unit-%)
$(LAYERS:%=check-unit-%): check-unit-%: $(BUILD)/tests/unit-%
	$(call step,TEST,$*)
	$(Q)$<

# End-to-end tests. They compile their own plugins, and some run make as a user would, so they must
# not inherit this make's options. Debian keeps nginx in /usr/sbin.

E2E_PATTERN = *$(patsubst %_test,%,$(basename $(notdir $(E2E))))*_test.py
E2E_ENVIRONMENT = env -u MAKEFLAGS -u MFLAGS -u MAKELEVEL -u BUILD -u CFLAGS \
	PATH="$$PATH:/usr/sbin" PYTHONDONTWRITEBYTECODE=1 \
	SMITHYD=$(abspath $(PROGRAM)) SMITHYD_BUILD=$(abspath $(BUILD)) \
	CC=$(call quote,$(CC)) CXX=$(call quote,$(CXX)) PLUGIN_CFLAGS=$(call quote,$(SANITIZER_FLAGS))

check-e2e: all examples
	$(if $(wildcard tests/e2e/$(E2E_PATTERN)),,$(error no file matches tests/e2e/$(E2E_PATTERN)))
	$(call step,TEST,e2e)
	$(Q)$(E2E_ENVIRONMENT) $(PYTHON) -m unittest discover $(if $(Q),,-v) -s tests/e2e \
		-p '$(E2E_PATTERN)'

check-e2e-h2: all examples
	$(call step,TEST,e2e-h2)
	$(Q)$(E2E_ENVIRONMENT) $(PYTHON) tests/e2e/over_http2.py '$(E2E_PATTERN)' $(if $(Q),,-v)

# The exported symbols are a promise, which tests/abi/symbols.txt records.

check-abi: $(PROGRAM) $(SHARED_LIBRARY) $(STATIC_LIBRARY)
	$(call step,TEST,abi)
	$(Q)tests/abi/symbols.sh check $^

symbols: $(SHARED_LIBRARY)
	@tests/abi/symbols.sh print $<

# Sanitizers: each is a build of its own, inside this one.

SANITIZED_CFLAGS = -O1 -g -fno-omit-frame-pointer -fno-sanitize-recover=all

check-asan: export UBSAN_OPTIONS ?= print_stacktrace=1
check-asan:
	@$(MAKE) BUILD=$(BUILD)/asan CFLAGS='$(SANITIZED_CFLAGS) -fsanitize=address,undefined' \
		check-unit check-e2e

check-tsan: export TSAN_OPTIONS ?= halt_on_error=1
check-tsan:
	@$(MAKE) BUILD=$(BUILD)/tsan CFLAGS='$(SANITIZED_CFLAGS) -fsanitize=thread' check-e2e

# Mixed load with reloads and crashes. It uses the end-to-end tests' harness and plugins.

SOAK_SECONDS ?= 60

soak: $(PROGRAM)
	$(call step,TEST,soak)
	$(Q)$(E2E_ENVIRONMENT) PYTHONPATH=tests/e2e $(PYTHON) tests/soak/soak.py --seconds $(SOAK_SECONDS)

# The official suites and real models, which are kept outside the tree, in SUITES.

SUITES ?= ../shared

CONFORMANCE_PROGRAMS = $(BUILD)/tests/patterns $(BUILD)/tests/sigv4

$(CONFORMANCE_PROGRAMS): $(BUILD)/tests/%: $(BUILD)/obj/tests/conformance/%.o $(TEST_ARCHIVES)
	$(call step,LINK)
	$(Q)$(LINK) $^ $(ALL_LIBS) -o $@

conformance: $(PROGRAM) $(CONFORMANCE_PROGRAMS)
	$(if $(wildcard $(SUITES)/conformance),,\
		$(error $(SUITES) has no conformance/; set SUITES to the folder that holds it))
	$(call step,TEST,conformance)
	$(Q)status=0; \
	$(BUILD)/tests/patterns $(SUITES)/models/patterns.json || status=1; \
	$(BUILD)/tests/sigv4 $(SUITES)/sigv4 || status=1; \
	for script in $(sort $(wildcard tests/conformance/*.py)); do \
		$(E2E_ENVIRONMENT) $(PYTHON) $$script --smithyd $(abspath $(PROGRAM)) \
			--suites $(abspath $(SUITES)) || { echo "$$script failed" >&2; status=1; }; \
	done; \
	exit $$status
