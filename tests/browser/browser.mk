# The OpenAPI document before public validators, and its page and examples/feed in Chromium.

.PHONY: check-browser

NODE ?= node
NPM ?= npm
CHROMIUM ?= chromium

# Every BUILD shares one copy of the packages. The scripts go beside them, where Node.js looks.
BROWSER = build/browser
BROWSER_SCRIPTS := $(patsubst tests/%,build/%,$(wildcard tests/browser/*.mjs))

$(BROWSER)/installed: tests/browser/package.json
	$(call step,NPM,$(BROWSER))
	$(Q)cp $< $(BROWSER) && cd $(BROWSER) && \
		$(NPM) install --no-package-lock --ignore-scripts --no-audit --no-fund --loglevel=error
	$(Q)touch $@

$(BROWSER_SCRIPTS): build/%: tests/% $(BROWSER)/installed
	$(Q)cp $< $@

check-browser: $(PROGRAM) $(BUILD)/examples/feed/handlers.so $(BROWSER_SCRIPTS)
	$(call step,TEST,browser)
	$(Q)$(E2E_ENVIRONMENT) PYTHONPATH=tests/e2e:tests/conformance SUITES=$(abspath $(SUITES)) \
		NODE=$(call quote,$(NODE)) CHROMIUM=$(call quote,$(CHROMIUM)) \
		$(PYTHON) -m unittest discover $(if $(Q),,-v) -s tests/browser -p '*_test.py'
