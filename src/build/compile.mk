# Flags, objects and generated sources.

WARNINGS = -Wall -Wextra
SANITIZER_FLAGS = $(filter -fsanitize% -fno-sanitize%,$(CFLAGS))

ALL_CPPFLAGS = -D_GNU_SOURCE -Iinclude -Isrc -I$(CONFIG) -I$(BUILD)/gen $(PACKAGE_CFLAGS) $(CPPFLAGS)
ALL_CFLAGS = -std=c11 $(WARNINGS) -pthread -fPIC -fvisibility=hidden -fno-semantic-interposition \
	-fno-plt $(CFLAGS)
ALL_LDFLAGS = -Wl,-z,relro,-z,now $(LDFLAGS)
SYSTEM_LIBS = -pthread -ldl -lm
ALL_LIBS = $(PACKAGE_LIBS) $(SYSTEM_LIBS) $(LIBS)

COMPILE = $(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS)
LINK = $(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS)

# Link-time optimisation is for builds that are meant to be fast.
LTO ?= $(if $(SANITIZER_FLAGS),no,$(if $(filter -O2 -O3,$(CFLAGS)),yes,no))
USED_LTO_FLAGS = $(if $(filter yes 1,$(LTO)),$(LTO_FLAGS))

TEMPLATES := $(wildcard src/tools/templates/*)
SOURCES := $(filter-out src/cli/main.c $(TEMPLATES),$(sort $(wildcard src/*/*.c src/*/*/*.c)))
OBJECT_NAMES := $(SOURCES:.c=.o) $(if $(LLHTTP_SOURCE),llhttp/api.o llhttp/http.o llhttp/llhttp.o)

# Plain objects link quickly and with any compiler: they serve the tests and the static library.
# The program and the shared library are linked from a second set when LTO is on.
OBJECTS := $(OBJECT_NAMES:%=$(BUILD)/obj/%)
FAST_DIR := $(BUILD)/$(if $(USED_LTO_FLAGS),lto,obj)
FAST_OBJECTS := $(OBJECT_NAMES:%=$(FAST_DIR)/%)

GENERATED := $(BUILD)/gen/directories.h $(TEMPLATES:src/tools/%=$(BUILD)/gen/%.inc)

# Every object depends on the first, so that a change of flags rebuilds it. Every link depends on
# the second, so that it loses a source that has been removed.
FLAGS_RECORD = $(BUILD)/obj/flags
OBJECTS_RECORD = $(BUILD)/obj/objects

FLAGS_NOW := $(COMPILE) $(LTO_FLAGS) $(ALL_LDFLAGS) $(ALL_LIBS)
$(FLAGS_RECORD): FORCE
	$(call record,$(call quote,$(FLAGS_NOW)))

$(OBJECTS_RECORD): FORCE
	$(call record,$(FAST_OBJECTS))

# $(call object_rules,FOLDER,FLAGS)
define object_rules
$(BUILD)/$(1)/%.o: %.c $(FLAGS_RECORD) | $(GENERATED)
	$$(call step,CC)
	$$(Q)$$(COMPILE) $(2) -MMD -MP -c $$< -o $$@

$(BUILD)/$(1)/llhttp/%.o: $(LLHTTP_SOURCE)/%.c $(FLAGS_RECORD)
	$$(call step,CC)
	$$(Q)$$(COMPILE) $(2) -w -c $$< -o $$@
endef
$(eval $(call object_rules,obj,-fno-lto))
$(eval $(call object_rules,lto,$(LTO_FLAGS)))

$(BUILD)/gen/directories.h: FORCE
	$(call record,'#define CONFIG_INCLUDE_DIR "$(includedir)"' \
		'#define CONFIG_LIB_DIR "$(libdir)"' \
		'#define CONFIG_DATA_DIR "$(datadir)/smithyd"')

# A template's bytes, to be compiled in:
#
#	static const char text[] = {
#	#include "templates/NAME.inc"
#		, 0};
$(TEMPLATES:src/tools/%=$(BUILD)/gen/%.inc): $(BUILD)/gen/%.inc: src/tools/%
	$(call step,EMBED)
	$(Q)od -An -v -to1 $< | sed -e "s/ \([0-7]\{3\}\)/'\\\\\1',/g" -e '$$s/,$$//' >$@

-include $(shell find $(BUILD)/obj $(BUILD)/lto -name '*.d' 2>/dev/null)
