# Builds smithyd. All output goes to $(BUILD).

BUILD ?= build
CFLAGS ?= -O2 -g
PACKAGES = libevent_core jansson libpcre2-8 zlib inih
LLHTTP = /usr/share/llhttp

ALL_CPPFLAGS = -D_GNU_SOURCE -Iinclude -Isrc -isystem /usr/share/include/llhttp $(CPPFLAGS)
ALL_CFLAGS = -std=c11 -Wall -Wextra -fPIC -fvisibility=hidden -pthread $(CFLAGS)
LIBS = $(shell pkg-config --libs $(PACKAGES)) -ldl -lm

SOURCES = $(filter-out src/cli/main.c,$(wildcard src/*/*.c))
OBJECTS = $(SOURCES:%.c=$(BUILD)/obj/%.o) $(patsubst %,$(BUILD)/obj/llhttp/%.o,api http llhttp)
SUPPORT = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/support/*.c))
LAYERS = $(notdir $(wildcard tests/unit/*))

all: $(BUILD)/bin/smithyd

$(BUILD)/obj/tests/%.o: ALL_CPPFLAGS += -Itests
$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/obj/llhttp/%.o: $(LLHTTP)/%.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -w -DLLHTTP_STRICT_MODE=1 -c $< -o $@

$(BUILD)/obj/internal.a: $(OBJECTS)
$(BUILD)/obj/support.a: $(SUPPORT)
$(BUILD)/obj/%.a:
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/bin/smithyd: $(BUILD)/obj/src/cli/main.o $(OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -rdynamic $^ $(LIBS) -o $@

unit_objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/unit/$(1)/*.c))

.SECONDARY:
.SECONDEXPANSION:
$(BUILD)/tests/unit-%: $$(call unit_objects,$$*) $(BUILD)/obj/support.a $(BUILD)/obj/internal.a
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LIBS) $(shell pkg-config --libs check) -o $@

check-unit-%: $(BUILD)/tests/unit-%
	$<

check: $(LAYERS:%=check-unit-%)

clean:
	rm -rf $(BUILD)

.PHONY: all check clean

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
