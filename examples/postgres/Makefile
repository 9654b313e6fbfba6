# Builds, runs and tests the ticket tracker. Override any variable, as in: make OUT=/tmp/tickets

# In smithyd's tree it uses that tree's build. A copy elsewhere uses the installed smithyd.
ifneq ($(wildcard ../../include/smithyd/smithyd.h),)
SMITHYD ?= ../../build/bin/smithyd
SMITHYD_PACKAGE ?= ../../build/lib/pkgconfig/smithyd.pc
OUT ?= ../../build/tickets
endif
SMITHYD ?= smithyd
SMITHYD_PACKAGE ?= smithyd
OUT ?= build
LISTEN ?= 127.0.0.1:8080
CFLAGS ?= -O2 -g -Wall -Wextra

SOURCES = $(filter-out test.c,$(wildcard *.c))
HEADERS = $(wildcard *.h) $(OUT)/tickets.h
COMPILE = $(CC) -I$(OUT) $(shell pkg-config --cflags $(SMITHYD_PACKAGE) libpq) -pthread \
	$(CPPFLAGS) $(CFLAGS) $(LDFLAGS)

.PHONY: all run test clean
.DELETE_ON_ERROR:

all: $(OUT)/handlers.so

$(OUT)/tickets.h: model.smithy
	@mkdir -p $(OUT)
	$(SMITHYD) gen --model model.smithy --prefix tickets -o $@

$(OUT)/handlers.so: $(SOURCES) $(HEADERS)
	$(COMPILE) -shared -fPIC $(SOURCES) $(shell pkg-config --libs libpq) $(LDLIBS) -o $@

$(OUT)/test: test.c $(SOURCES) $(HEADERS)
	$(COMPILE) test.c $(SOURCES) $(shell pkg-config --libs $(SMITHYD_PACKAGE) libpq) $(LDLIBS) -o $@

run: all
	exec $(SMITHYD) --config smithyd.conf --plugin $(OUT)/handlers.so --listen '$(LISTEN)' \
		--docs /docs --watch --check-memory

test: $(OUT)/test
	@$(OUT)/test

clean:
	rm -f $(OUT)/tickets.h $(OUT)/handlers.so $(OUT)/test
