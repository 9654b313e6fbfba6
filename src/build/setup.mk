# The targets that need no configuration, or remove it.
#
# Any other goal on the same command line, as in `make deps run`, goes to a make of its own, in its
# turn. That one sees what these have left, and keeps -j.

SETUP_GOALS = deps deps-dev deps-bench clean distclean help
OTHER_GOALS = $(filter-out $(SETUP_GOALS) configure,$(MAKECMDGOALS))

.NOTPARALLEL:
.PHONY: $(SETUP_GOALS) $(OTHER_GOALS)

$(OTHER_GOALS):
	@$(MAKE) $@

deps:
	@src/build/deps.sh base

deps-dev deps-bench:
	@src/build/deps.sh $(@:deps-%=%)

clean:
	$(if $(filter build build/%,$(BUILD)),,\
		$(error make clean removes only what is in build/; remove $(BUILD) yourself))
	$(Q)rm -rf $(filter-out $(CONFIG),$(wildcard $(BUILD:/=)/*))

distclean:
	$(Q)rm -rf build

help:
	@cat src/build/help.txt
