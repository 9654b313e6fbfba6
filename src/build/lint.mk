# The linters. The slow ones leave a stamp for each file, so -j helps and a second run is quick.
# FILES='a.c b.h' narrows the checks on C.

LINTS = lint-format lint-tidy lint-warnings lint-includes lint-shell lint-python lint-man
.PHONY: lint $(LINTS) format

lint: $(LINTS)

GCC ?= gcc
CLANG_FORMAT ?= clang-format
CLANG_TIDY ?= clang-tidy

LINT = $(BUILD)/lint

# Templates are not yet C or scripts, and the headers in tests/abi/ are frozen output.
TREE := $(filter-out src/tools/templates/% tests/abi/%.h,$(sort $(shell \
	find $(wildcard src include tests examples conf) -name node_modules -prune -o -type f -print)))
C_FILES := $(filter %.c %.h,$(if $(FILES),$(filter $(FILES:./%=%),$(TREE)),$(TREE)))
TIDY_STAMPS := $(patsubst %,$(LINT)/%.tidy,$(filter %.c,$(C_FILES)))
WARNING_STAMPS := $(patsubst %,$(LINT)/%.warnings,$(filter src/%.c examples/%.c,$(C_FILES)))

ifneq ($(filter-out $(wildcard $(FILES)),$(FILES)),)
$(error FILES names what does not exist: $(filter-out $(wildcard $(FILES)),$(FILES)))
endif

# Generated headers. A test's X.c with X.smithy or X.json beside it yields X.h, which any C file in
# that folder may include.

MODELS := $(filter $(foreach file,$(filter tests/e2e/%.c tests/interop/%.c tests/bench/%.c,$(TREE)),\
	$(file:.c=.smithy) $(file:.c=.json)),$(TREE))
MODEL_HEADERS := $(sort $(patsubst %,$(LINT)/%.h,$(basename $(MODELS))))

$(MODEL_HEADERS): $(LINT)/%.h: $$(filter $$*.smithy $$*.json,$(MODELS)) $(PROGRAM)
	$(call generate_header,$<)

# $(call headers_for,FILE)
headers_for = $(filter $(LINT)/$(dir $(1))%,$(MODEL_HEADERS)) \
	$(foreach name,$(EXAMPLES),$(if $(filter examples/$(name)/%,$(1)),$(call example_header,$(name))))

LINT_FLAGS = -std=c11 $(ALL_CPPFLAGS) $(addprefix -isystem ,$(sort $(dir $(call headers_for,$<))))
$(LINT)/tests/%.tidy: LINT_FLAGS += $(TEST_CPPFLAGS)
$(LINT)/tests/bench/%.tidy: LINT_FLAGS += $(shell $(PKG_CONFIG) --cflags libh2o-evloop)
$(LINT)/examples/postgres/%: LINT_FLAGS += \
	$(patsubst -I%,-isystem %,$(call example_packages,postgres,--cflags))

# C

lint-format:
	$(call step,LINT,format)
	$(Q)$(CLANG_FORMAT) --dry-run --Werror $(C_FILES) </dev/null

format:
	$(Q)$(CLANG_FORMAT) -i $(C_FILES) </dev/null

lint-tidy: $(TIDY_STAMPS)
$(TIDY_STAMPS): $(LINT)/%.tidy: % .clang-tidy src/build/lint.mk $$(call headers_for,$$*) | $(GENERATED)
	$(call step,TIDY,$<)
	$(Q)$(CLANG) $(LINT_FLAGS) -w -MM -MP -MT $@ -MF $@.d $<
	$(Q)$(CLANG_TIDY) --quiet $< -- $(LINT_FLAGS) $(WARNINGS) -fno-caret-diagnostics
	$(Q)touch $@

STRICT_WARNINGS = $(WARNINGS) -Werror -Wformat-security -Wmissing-prototypes -Wold-style-definition \
	-Wpointer-arith -Wshadow -Wstrict-prototypes -Wundef -Wvla -Wwrite-strings

# Some of gcc's warnings come from its optimiser.
lint-warnings: $(WARNING_STAMPS)
$(WARNING_STAMPS): $(LINT)/%.warnings: % src/build/lint.mk $$(call headers_for,$$*) | $(GENERATED)
	$(call step,WARN,$<)
	$(Q)$(CLANG) $(LINT_FLAGS) $(STRICT_WARNINGS) -fsyntax-only $<
	$(Q)$(GCC) $(LINT_FLAGS) $(STRICT_WARNINGS) -O2 -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2 \
		-MMD -MP -MT $@ -MF $@.d -S $< -o /dev/null
	$(Q)touch $@

lint-includes:
	$(call step,LINT,includes)
	$(Q)awk -f src/build/lint-includes.awk $(filter src/% include/%,$(C_FILES)) </dev/null

-include $(wildcard $(TIDY_STAMPS:=.d) $(WARNING_STAMPS:=.d))

# Scripts and the manual

lint-shell:
	$(call step,LINT,shell)
	$(Q)shellcheck .ci/run $(filter %.sh %.bash,$(TREE))

lint-python:
	$(call step,LINT,python)
	$(Q)flake8 $(or $(filter %.py,$(TREE)),tests)

lint-man:
	$(call step,LINT,man)
	$(Q)src/build/lint-man.sh $(MAN_PAGES)
