# How make behaves, the helpers that every rule uses, and the rules that run configure.

SILENT := $(findstring s,$(firstword -$(MAKEFLAGS)))
MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDEXPANSION:
.PHONY: all FORCE

# A recipe opens with $(call step,VERB), which makes the target's folder and says what it is doing.
# Its commands start with $(Q), so that only V=1 shows them. Under -s nothing is said.
ifneq ($(filter 1,$(V))$(SILENT),)
step = @mkdir -p $(@D)
else
step = @mkdir -p $(@D) && printf '  %-8s %s\n' $(1) $(or $(2),$@)
Q = @
endif

quote = '$(subst ','\'',$(1))'

# A recipe that writes the shell words $(1), one a line, and leaves the target untouched if it holds
# them already. With FORCE, it lets a file depend on a variable's value.
record = @mkdir -p $(@D) && printf '%s\n' $(1) | cmp -s - $@ || printf '%s\n' $(1) >$@

# Every BUILD shares one configuration.
CONFIG = build/config

# A release has ./configure, and so does a clone after `make configure`.
CONFIGURE = $(or $(wildcard configure),$(CONFIG)/configure)

configure $(CONFIG)/configure: configure.ac
	$(call step,AUTOCONF)
	@command -v autoconf >/dev/null || { echo 'autoconf is missing; make deps installs it' >&2; exit 1; }
	$(Q)mkdir -p $(CONFIG) && (cd $(CONFIG) && autoconf ../../$<) >$@ && chmod +x $@

# A new run keeps the options of the last. It does not see the flags given to this make, which
# belong to one BUILD.
$(CONFIG)/config.mk: $(CONFIGURE) src/build/config.mk.in src/build/config.h.in
	$(call step,CONFIG)
	$(Q)unset CC CFLAGS CPPFLAGS LDFLAGS LIBS; \
	options=$$(test ! -f $(CONFIG)/config.status || $(CONFIG)/config.status --config); \
	eval "./$(CONFIGURE) $$options" $(if $(filter 1,$(V)),,>/dev/null)
