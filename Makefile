# Each target sets up what it needs: see scripts/with-qgis and docs/developing.md.
QGIS := scripts/with-qgis

.PHONY: help demo test test-oldest test-windows lint zip install bench bench-quick sample reference models pictures wheels

help:
	@sed -n 's/^\([a-z-]*\):.*## /make \1\t/p' Makefile | expand -t 20

demo: ## go from the sample town's raw export to a council paper, through qgis_process
	@$(QGIS) python scripts/demo.py

test: ## run the tests; ARGS go to pytest
	$(QGIS) --tools test python -m pytest $(ARGS)

test-oldest: ## run the core's readers and searches on Python 3.9 and numpy 1.20
	scripts/with-oldest python -m pytest $(foreach name,numpy_calls records runs stamps prepare road_rules calls studies child,tests/core/test_$(name).py)

WINDOWS_TESTS := $(foreach name,child highs proof proof_control jit control platforms numpy_calls store records runs,\
	tests/core/test_$(name).py) -k "not without_the_jit and not renamed_private_names"
test-windows: ## run the core's platform-sensitive tests on Windows' own Python, under Wine; ARGS replace them
	scripts/with-windows -m pytest $(or $(ARGS),$(WINDOWS_TESTS))

# mypy reads the plugin through a link, since the checkout's own name may be no package name.
lint: ## ruff on everything, mypy on the source
	$(QGIS) --tools lint python -m ruff check .
	$(QGIS) --tools lint python -m ruff format --check .
	@links=$$(mktemp -d) && trap 'rm -r "$$links"' EXIT && ln -s "$(CURDIR)" "$$links/plugin" && \
	$(QGIS) --tools lint env -u PYTHONPATH MYPYPATH="$$links" python -m mypy -p plugin.ant_siting -p plugin.algorithms -m plugin

zip: ## build the zip for "Install from ZIP" in dist/
	@python3 scripts/plugin_zip.py

install: ## install in your default QGIS profile, or in the folder PROFILE
	@python3 scripts/plugin_zip.py --install $(if $(PROFILE),"$(PROFILE)")

bench: ## run all benchmarks, or those named in CASES
	$(QGIS) --tools test python tests/benchmarks/run.py $(CASES)

bench-quick: ## run the quick benchmarks
	$(QGIS) --tools test python tests/benchmarks/run.py --quick

sample: ## generate the sample town again, on the oldest QGIS
	cd scripts && QGIS_BUILD=debian ./with-qgis --tools test python -m sample_town

reference: ## write docs/parameters.md from the algorithms
	$(QGIS) python scripts/reference.py $(ARGS)

wheels: ## check that pip finds numba for Windows and Macs
	python3 scripts/resolve_wheels.py

models: ## write the example models, on the oldest QGIS
	QGIS_BUILD=debian QT_HASH_SEED=0 $(QGIS) python scripts/example_models.py

pictures: ## take the pictures of the README and the tutorial, on the oldest QGIS
	QGIS_BUILD=debian $(QGIS) python scripts/pictures.py
