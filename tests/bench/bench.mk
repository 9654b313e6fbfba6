# The benchmark; see the README beside this file.

.PHONY: bench bench-plugin bench-codec

NODE ?= node
NPM ?= npm

# A folder with orders.json, order.json and batch.json. Without one, the inputs are our own.
BENCH_DATA ?=
BENCH_ARGS ?=
BENCH_LARGE_MODEL ?= $(if $(BENCH_DATA),$(wildcard $(BENCH_DATA)/../models/sagemaker-*.json))

BENCH = $(BUILD)/bench
BENCH_MODEL = $(if $(BENCH_DATA),$(BENCH_DATA)/orders.json,tests/bench/orders.smithy)
BENCH_BODIES = $(if $(BENCH_DATA),$(BENCH_DATA)/order.json $(BENCH_DATA)/batch.json)
BENCH_PYTHON = PYTHONDONTWRITEBYTECODE=1 $(PYTHON)
BENCH_PLUGINS = $(BENCH)/orders.so $(BENCH)/streams.so
BENCH_PROGRAMS = $(addprefix $(BENCH)/,pipeline peers/h2o peers/evhttp peers/jansson peers/writes)
BENCH_EXAMPLES = $(BUILD)/examples/feed/handlers.so $(BUILD)/examples/files/handlers.so

# Every BUILD shares one copy.
FASTIFY = build/fastify

bench-plugin: $(BENCH)/orders.so
bench-codec: $(BENCH)/codec $(BENCH)/data/written

bench: $(PROGRAM) bench-codec $(BENCH_PLUGINS) $(BENCH_PROGRAMS) $(BENCH)/malloc_count.so \
		$(BENCH_EXAMPLES) $(FASTIFY)/installed
	$(Q)NODE_PATH=$(abspath $(FASTIFY))/node_modules $(BENCH_PYTHON) tests/bench/run.py \
		--smithyd $(PROGRAM) --folder $(BENCH) --node $(NODE) \
		$(addprefix --large-model ,$(BENCH_LARGE_MODEL)) $(BENCH_ARGS)

# Inputs

$(BENCH)/model-name: FORCE
	$(call record,$(call quote,$(BENCH_MODEL)))

$(BENCH)/orders.json: $(BENCH_MODEL) $(BENCH)/model-name $(PROGRAM)
	$(call step,AST)
	$(Q)$(PROGRAM) ast --model $< >$@

$(BENCH)/data/written: $(BENCH)/orders.json $(BENCH_BODIES) $(wildcard tests/bench/*.py)
	$(call step,GEN,$(@D))
	$(Q)$(BENCH_PYTHON) tests/bench/prepare.py $(@D) $< $(BENCH_BODIES) && touch $@

# The plugins, built as a user would build them.

$(BENCH)/orders.h: $(BENCH_MODEL) $(BENCH)/model-name $(PROGRAM)
	$(call generate_header,$<)

$(BENCH)/streams.h: tests/bench/streams.smithy $(PROGRAM)
	$(call generate_header,$<)

$(BENCH)/orders.so: tests/bench/answers.h
$(BENCH_PLUGINS): $(BENCH)/%.so: tests/bench/%.c $(BENCH)/%.h $(PUBLIC_HEADERS)
	$(call step,CC)
	$(Q)$(call compile_example,bench) -shared -fPIC

# The socketless driver, from the program's own objects.

$(BENCH)/codec: tests/bench/codec.c tests/bench/answers.h tests/bench/tool.h $(BENCH)/orders.h \
		$(FAST_OBJECTS) $(OBJECTS_RECORD)
	$(call step,LINK)
	$(Q)$(LINK) $(ALL_CPPFLAGS) -I$(BENCH) $(USED_LTO_FLAGS) $(filter %.c %.o,$^) $(ALL_LIBS) -o $@

# The peers and the instruments.

BENCH_CC = $(CC) -D_GNU_SOURCE $(CPPFLAGS) $(WARNINGS) $(CFLAGS) $(LDFLAGS)

$(BENCH)/peers/h2o: BENCH_PACKAGES = libh2o-evloop openssl
$(BENCH)/peers/evhttp: BENCH_PACKAGES = libevent jansson
$(BENCH)/peers/jansson: BENCH_PACKAGES = jansson
$(BENCH_PROGRAMS): $(BENCH)/%: tests/bench/%.c tests/bench/tool.h tests/bench/peers/listen.h \
		$(FLAGS_RECORD)
	$(call step,CC)
	$(Q)$(if $(BENCH_PACKAGES),$(PKG_CONFIG) --exists $(BENCH_PACKAGES) || \
		{ echo '$@ needs $(BENCH_PACKAGES); make deps-bench installs them' >&2; exit 1; })
	$(Q)$(BENCH_CC) $< $(if $(BENCH_PACKAGES),$$($(PKG_CONFIG) --cflags --libs $(BENCH_PACKAGES))) -o $@

$(BENCH)/malloc_count.so: tests/bench/malloc_count.c $(FLAGS_RECORD)
	$(call step,CC)
	$(Q)$(BENCH_CC) -shared -fPIC $< -o $@

$(FASTIFY)/installed: tests/bench/peers/package.json
	$(call step,NPM,$(FASTIFY))
	$(Q)cp $< $(FASTIFY) && cd $(FASTIFY) && \
		$(NPM) install --no-package-lock --ignore-scripts --no-audit --no-fund --loglevel=error
	$(Q)touch $@
