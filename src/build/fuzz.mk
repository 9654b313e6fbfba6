# libFuzzer targets: tests/fuzz/NAME_fuzz.c, with seeds/NAME/ and NAME.dict beside it if it has them.
# What a run learns, and any input that fails, stay in $(BUILD)/fuzz/.

FUZZ_SECONDS ?= 10
CLANG ?= clang

FUZZERS := $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_BUILD = $(BUILD)/fuzz
FUZZ_CFLAGS = $(SANITIZED_CFLAGS) -fsanitize=fuzzer-no-link,address,undefined

.PHONY: fuzz fuzzers $(FUZZERS:%=fuzz-%)

fuzz: $(FUZZERS:%=fuzz-%)
	$(if $^,,$(error no file matches tests/fuzz/*_fuzz.c))

# One make builds all that are wanted, since they share their objects.
WANTED_FUZZERS = $(or $(if $(filter fuzz,$(MAKECMDGOALS)),,\
	$(filter $(FUZZERS),$(MAKECMDGOALS:fuzz-%=%))),$(FUZZERS))

fuzzers:
	@$(MAKE) BUILD=$(FUZZ_BUILD) CC=$(CLANG) CFLAGS='$(FUZZ_CFLAGS)' \
		$(WANTED_FUZZERS:%=$(FUZZ_BUILD)/tests/%_fuzz)

$(FUZZERS:%=$(BUILD)/tests/%_fuzz): $(BUILD)/tests/%: $(BUILD)/obj/tests/fuzz/%.o $(TEST_ARCHIVES)
	$(call step,LINK)
	$(Q)$(LINK) -fsanitize=fuzzer $^ $(ALL_LIBS) -o $@

$(FUZZERS:%=fuzz-%): fuzz-%: fuzzers
	$(call step,FUZZ,$*)
	$(Q)mkdir -p $(FUZZ_BUILD)/corpus/$*
	$(Q)log=$(FUZZ_BUILD)/$*.log; \
	if $(FUZZ_BUILD)/tests/$*_fuzz -max_total_time=$(FUZZ_SECONDS) -timeout=25 \
		-artifact_prefix=$(FUZZ_BUILD)/$*- $(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) \
		$(FUZZ_BUILD)/corpus/$* $(wildcard tests/fuzz/seeds/$*) >$$log 2>&1; \
	then echo "$*: $$(tail -n 1 $$log)"; \
	else tail -n 100 $$log; echo "$*: failed; the whole log is $$log"; exit 1; fi
