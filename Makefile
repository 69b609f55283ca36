XPADIC := cargo run --quiet --release --locked --
VENV := target/venv

# 7^300 hides behind a cancellation of the first 300 digits.
CANCELLATION := s = sqrt(2); (s + 7^300)^2 - s^2

.PHONY: demo test compare tools

demo: tools
	cargo build --release --locked
	@printf '\n== A cancellation 300 digits deep, with no precision given\n'
	$(XPADIC) eval -p 7 '$(CANCELLATION)' --prec 5
	@printf '\n== The first 10,000 digits of what is left, as an integer\n'
	$(XPADIC) eval -p 7 's = sqrt(2); lift(((s + 7^300)^2 - s^2) / 7^300, 10000)'
	@printf '\n== The program that computes it\n'
	$(XPADIC) ir -p 7 '$(CANCELLATION)'
	@printf '\n== An equality, proven\n'
	$(XPADIC) eval -p 7 '(1 + sqrt(2))^2 == 3 + 2*sqrt(2)'
	@printf '\n== The factors over Q_2 of a polynomial with close roots\n'
	$(XPADIC) factor -p 2 '(x^2 - 2^21)*((x - 2^11)^2 - 2^21) + 2^80*x^3' --prec 5

test: tools $(VENV)/ready
	cargo test --workspace --locked
	cargo build --workspace --locked --lib --tests
	cp target/debug/lib_core.so python/xpadic/_core.abi3.so
	$(VENV)/bin/pytest -q
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy
	PYTHONPATH=python $(VENV)/bin/python -m mypy.stubtest --mypy-config-file pyproject.toml \
	    --allowlist python/tests/stub-allowlist.txt xpadic

$(VENV)/ready: python/tests/requirements.txt
	@python3 -c 'import ensurepip' 2> /dev/null || .ci/install python3 python3-venv
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --no-compile --requirement $<
	touch $@

# For example: make compare ARGS='--json graphs'
compare: tools
	cargo bench --locked --bench compare -- $(ARGS)

# GMP, which rug compiles from source, needs m4 and a C compiler.
tools:
	@command -v m4 > /dev/null && command -v cc > /dev/null || .ci/install m4 gcc libc6-dev
