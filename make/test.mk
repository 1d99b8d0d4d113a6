# Set-up, tests and benchmarks. The scripts run make afresh, so they see a pg_config that `deps` has
# only just installed. FILES narrows any of these targets to some files.

export CORPUS REFRESH SCALE VERSIONS

.PHONY: deps test test-matrix conformance bench valgrind
deps:
	@scripts/deps

test: deps
	@scripts/test $(FILES)

test-matrix:
	@scripts/test-matrix $(FILES)

conformance: deps
	@scripts/test -v $(or $(FILES),test/conformance)

bench: deps
	@scripts/bench $(FILES)

valgrind:
	@scripts/deps valgrind
	@scripts/valgrind $(FILES)
