SHELL := bash
PYTHON ?= python3
BIN := .venv/bin
# Most modules of most packages are never imported, so compiling them all would waste a minute.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
DEMO := resources/demo
HILLS := $(DEMO)/mountains
SHARED_DATA ?= ../shared/data
SWISS_DEM ?= $(SHARED_DATA)/switzerland/elev_1km_lv03.tif
RESULTS := demo-results
# The checkout is the package, whatever its folder is called. This link gives it its name.
LINK := .venv/link

.PHONY: evidence demo laws test lint test-core test-qgis test-newest-qgis qgis plugin bench trophic-findings strip-findings gain-ranking table4 chains pins pictures reference clean

demo: .venv/installed
	$(BIN)/faunascape foraging --landcover $(DEMO)/landcover.tif --edge-lines $(DEMO)/hedges.gpkg \
		--edge-width-field width_m --zones $(DEMO)/farms.gpkg --seed 1 --out $(RESULTS)/foraging
	$(BIN)/faunascape suitability --points $(HILLS)/survey.gpkg --predictor-rasters $(HILLS)/{temperature,forest}.tif \
		--future-rasters $(HILLS)/temperature_2070.tif --changing-predictors temperature --future-years 2070 \
		--seed 1 --out $(RESULTS)/suitability
	$(BIN)/faunascape rangedynamics --suitability $(RESULTS)/suitability/suitability.tif --dem $(HILLS)/dem.tif \
		--survival 0.55 --seed 1 --out $(RESULTS)/rangedynamics
	$(BIN)/faunascape trophic --dem $(HILLS)/dem.tif --replicates 4 --seed 1 --out $(RESULTS)/trophic
	$(BIN)/faunascape patches --landcover $(DEMO)/landcover.tif --habitat-classes broadleaf,conifer --min-area 1 \
		--out $(RESULTS)/patches
	$(BIN)/faunascape metapopulation --patches $(RESULTS)/patches/patches.gpkg --dem $(DEMO)/dem.tif --shapes outlines \
		--years 50 --seed 1 --out $(RESULTS)/metapopulation
	$(BIN)/faunascape phenologymap --dem $(HILLS)/dem.tif --seed 1 --out $(RESULTS)/phenologymap

# The tests already use every core, and start many interpreters that should not compile anew.
test-core test-qgis laws: export OMP_NUM_THREADS := 1
test-core test-qgis laws: export OPENBLAS_NUM_THREADS := 1
unexport PYTHONDONTWRITEBYTECODE

# QGIS installs while pip and the linters work. ONLY=foraging runs the tests that name one tool, without QGIS.
test:
ifdef ONLY
	$(MAKE) -j2 lint test-core
else
	$(MAKE) -j2 qgis lint
	$(MAKE) test-core test-qgis
endif

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(LINK) && ../bin/mypy --config-file ../../pyproject.toml --cache-dir ../mypy-cache \
		$(addprefix faunascape/,core algorithms plugin.py __main__.py scripts benchmarks)
	$(BIN)/lint-imports --no-cache --no-logo

test-core: .venv/installed-dev
	$(BIN)/pytest -q -n auto --dist worksteal --ignore tests/algorithms $(if $(ONLY),-k "$(ONLY)")

test-qgis: .venv/installed .venv/installed-manual
	scripts/in_qgis.sh -m pytest -q -n auto -p no:cacheprovider --ignore tests/laws $(if $(ONLY),-k "$(ONLY)")

# Debian testing has the newest QGIS, but neither make nor the checkout's Python, so the ZIP is built out here.
test-newest-qgis: plugin
	FAUNASCAPE_ZIP=$(CURDIR)/dist/faunascape.zip scripts/in_newest_qgis.sh scripts/in_qgis.sh \
		-m pytest -q -n auto --dist worksteal -p no:cacheprovider tests/algorithms $(if $(ONLY),-k "$(ONLY)")

laws: .venv/installed-dev
	FAUNASCAPE_LAWS=full $(BIN)/pytest -q -rP -n auto --dist worksteal tests/laws tests/core/inputs/test_downloads.py $(if $(ONLY),-k "$(ONLY)")

qgis:
	scripts/in_qgis.sh -c pass

plugin:
	$(PYTHON) scripts/build_plugin.py dist/faunascape.zip

bench: .venv/installed-dev
	$(BIN)/python -m faunascape.benchmarks $(ONLY)

trophic-findings: .venv/installed
	$(BIN)/python scripts/trophic_findings.py $(SWISS_DEM)

strip-findings: .venv/installed
	$(BIN)/python scripts/strip_findings.py

gain-ranking: .venv/installed
	$(BIN)/python scripts/gain_ranking.py $(SHARED_DATA)/rutland

evidence: .venv/installed-dev
	$(BIN)/python scripts/evidence.py $(SHARED_DATA)

table4: .venv/installed
	$(BIN)/python scripts/phenology_table4.py

chains: .venv/installed
	scripts/in_qgis.sh scripts/build_chains.py

pins: .venv/installed
	$(BIN)/python scripts/pin_public_names.py tests/public_names.json

pictures: .venv/installed
	scripts/in_qgis.sh scripts/take_pictures.py docs/images $(ONLY)

reference: .venv/installed
	$(BIN)/python scripts/write_reference.py docs/reference

clean:
	rm -rf .venv dist $(RESULTS)

$(BIN)/python:
	$(PYTHON) -m venv .venv
	mkdir -p $(LINK) && ln -sfn ../.. $(LINK)/faunascape

.venv/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".[all]"
	touch $@

.venv/installed-manual: pyproject.toml | $(BIN)/python
	$(INSTALL) "mkdocs>=1.5,<2"
	touch $@

.venv/installed-dev: pyproject.toml | .venv/installed
	$(INSTALL) --upgrade --upgrade-strategy eager --editable ".[dev]"
	touch $@ .venv/installed-manual
