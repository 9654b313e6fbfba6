# The tests.

.PHONY: check check-unit

check: check-unit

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

unit_objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(sort $(wildcard tests/unit/$(1)/*.c)))

# Our code is joined first, with the allocator wrapped (see tests/support/allocation.h). Check comes
# after: it is often a static library, and its own allocations must not be failed or counted.
$(UNIT_PROGRAMS): $(BUILD)/tests/unit-%: $$(call unit_objects,$$*) tests/unit/% \
		$(BUILD)/obj/tests/support/main.o $(BUILD)/obj/tests/support/allocation.o $(TEST_ARCHIVES)
	$(call step,LINK)
	$(Q)$(CC) -r -nostdlib $(WRAP_ALLOCATOR) $(filter %.o %.a,$^) -o $@.o
	$(Q)$(LINK) -rdynamic $@.o $(ALL_LIBS) $$($(PKG_CONFIG) --libs check) -o $@ && rm $@.o

.PHONY: $(LAYERS:%=check-unit-%)
check-unit: $(LAYERS:%=check-unit-%)
$(LAYERS:%=check-unit-%): check-unit-%: $(BUILD)/tests/unit-%
	$(call step,TEST,$*)
	$(Q)$<
