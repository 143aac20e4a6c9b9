PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: install demo test lint wheel-test other-systems deploy-test arm-demo
.PHONY: faults fuzz bench same-results messages lock

install: $(READY)

$(READY): requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "uv>=0.8"
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --editable .
	touch $@

demo: $(READY)
	$(BIN)/logrobot demo

test: $(READY)
	$(BIN)/python -m compileall -q robot
	$(BIN)/pytest -n auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/lint-imports

wheel-test: $(READY)
	sh tests/installed.sh

other-systems: $(READY)
	sh tests/other_systems.sh

deploy-test: $(READY)
	$(BIN)/python -m tests.deploy

arm-demo: $(READY)
	$(BIN)/python -m tests.deploy.arm

faults: $(READY)
	$(BIN)/python -m compileall -q robot
	LOGROBOT_FAULTS=full $(BIN)/pytest -n 2 --dist worksteal -rP tests/e2e/test_faults.py tests/years/test_sequences.py \
		tests/years/test_league_sequences.py tests/mail/test_any_reply.py tests/e2e/real_servers.py

fuzz: $(READY)
	$(BIN)/uv pip install --quiet --python $(BIN)/python atheris
	$(BIN)/python -m tests.fuzz $(READER) $(or $(SECONDS),600)

bench: $(READY)
	$(BIN)/python -m compileall -q robot
	$(BIN)/python -m tests.bench $(ONLY)

same-results: $(READY)
	$(BIN)/python -m tests.same_results $(or $(BASE),HEAD)

messages: $(READY)
	$(BIN)/python -m tests.catalogue

lock:
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra demo --group dev pyproject.toml -o requirements.lock
