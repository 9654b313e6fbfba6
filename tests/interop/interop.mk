# Real clients against a running server: boto3, curl, and the AWS SDK for JavaScript from npm.

.PHONY: interop

NODE ?= node
NPM ?= npm

# Debian's python3-boto3 belongs to the system's Python, which may not be the first in PATH.
BOTO_PYTHON ?= $(shell $(PYTHON) -c 'import boto3' 2>/dev/null && echo $(PYTHON) || \
	echo /usr/bin/python3)

# Every BUILD shares one copy of the SDK.
SDK = build/aws-sdk

$(SDK)/installed: tests/interop/package.json
	$(call step,NPM,$(SDK))
	$(Q)rm -rf $(SDK)/node_modules && cp $< $(SDK) && cd $(SDK) && \
		$(NPM) install --no-package-lock --ignore-scripts --no-audit --no-fund --loglevel=error
	$(Q)touch $@

interop: $(PROGRAM) $(SDK)/installed
	$(call step,TEST,interop)
	$(Q)$(E2E_ENVIRONMENT) PYTHONPATH=tests/e2e $(PYTHON) tests/interop/run.py \
		--python $(BOTO_PYTHON) --node $(NODE) --modules $(abspath $(SDK))/node_modules
