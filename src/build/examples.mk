# The examples, built as a user would build them. Each folder has a model and is a plugin
# (handlers.c) or a program that embeds the library (main.c). A test.c is part of neither.

.PHONY: examples run

LISTEN ?= 127.0.0.1:8080

# The libraries that an example needs. Where one is missing, the example is left out.
notes_PACKAGES = sqlite3
postgres_PACKAGES = libpq

# The name and prefix of the generated header, where that is not the name of the folder.
postgres_PREFIX = tickets

example_packages = $(if $($(1)_PACKAGES),$(shell $(PKG_CONFIG) $(2) $($(1)_PACKAGES)))
example_model = $(firstword $(wildcard examples/$(1)/model.smithy examples/$(1)/model.json))
example_header = $(BUILD)/examples/$(1)/$(or $($(1)_PREFIX),$(1)).h
example_sources = $(filter-out %/test.c,$(wildcard examples/$(1)/*.[ch]))
example_inputs = $(call example_sources,$(1)) $(call example_header,$(1)) $(PUBLIC_HEADERS)
example_product = $(BUILD)/examples/$(1)/$(if $(wildcard examples/$(1)/main.c),$(1),handlers.so)
example_can_build = $(if $($(1)_PACKAGES),$(call example_packages,$(1),--modversion 2>/dev/null),yes)

PUBLIC_HEADERS := $(wildcard include/smithyd/*.h)
EXAMPLES := $(foreach name,$(patsubst examples/%/,%,$(sort $(dir $(wildcard examples/*/*.c)))),\
	$(if $(call example_can_build,$(name)),$(name)))

examples: $(foreach name,$(EXAMPLES),$(call example_product,$(name)))

# $(call generate_header,MODEL) is the recipe for NAME.h, whose prefix is NAME.
define generate_header
$(call step,GEN)
$(Q)$(PROGRAM) gen --model $(1) --prefix $(subst -,_,$(basename $(@F))) -o $@ && touch $@
endef

$(foreach name,$(EXAMPLES),$(call example_header,$(name))): $(BUILD)/examples/%.h: \
		$$(call example_model,$$(*D)) $(PROGRAM)
	$(call generate_header,$<)

# $(call compile_example,NAME)
compile_example = $(CC) -Iinclude -I$(@D) $(CPPFLAGS) $(WARNINGS) -pthread $(CFLAGS) $(LDFLAGS) \
	$(filter %.c,$^) $(call example_packages,$(1),--cflags --libs) -o $@

$(BUILD)/examples/%/handlers.so: $$(call example_inputs,$$*)
	$(call step,CC)
	$(Q)$(call compile_example,$*) -shared -fPIC

$(filter-out %.so,$(foreach name,$(EXAMPLES),$(call example_product,$(name)))): \
		$$(call example_inputs,$$(@F)) $(SHARED_LIBRARY) $(PKG_CONFIG_FILE)
	$(call step,CC)
	$(Q)$(call compile_example,$(@F)) $$($(PKG_CONFIG) --libs $(PKG_CONFIG_FILE))

CURL_ADDRESS = $(if $(filter unix:%,$(LISTEN)),\
	--unix-socket $(LISTEN:unix:%=%) http://localhost,http://$(LISTEN))

run: $(PROGRAM) $(BUILD)/examples/hello/handlers.so
	@printf '\nServing examples/hello until Ctrl-C. In another terminal, try:\n\n    curl %s\n\n' \
		'$(strip $(CURL_ADDRESS))/hello/world'
	$(Q)exec $(PROGRAM) --model $(call example_model,hello) --plugin $(word 2,$^) \
		--listen '$(LISTEN)' --docs /docs
