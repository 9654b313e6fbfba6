# examples/postgres against a real PostgreSQL, which the tests start on a Unix socket.

.PHONY: check-postgres

check-postgres: all examples
	$(if $(filter postgres,$(EXAMPLES)),,$(error libpq is missing; make deps-dev installs it))
	$(call step,TEST,postgres)
	$(Q)$(E2E_ENVIRONMENT) PYTHONPATH=tests/e2e \
		$(PYTHON) -m unittest discover $(if $(Q),,-v) -s tests/postgres -p '*_test.py'
