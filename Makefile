PYTHON ?= python3
BIN := .venv/bin
# The tests start the command hundreds of times, and each start would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo docs test lint

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --no-compile --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[proof,osm,dev]'
	touch $@

demo: install
	$(BIN)/interlocking demo $(ARGS)

docs: install
	$(BIN)/python -m docs.generate

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Many tests wait for trams or sockets in real time, so three workers keep two cores busy.
test: lint
	$(BIN)/pytest --numprocesses 3 --dist worksteal $(ARGS)
