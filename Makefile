# `make` builds, `make run` checks a name, `make test` tests. docs/architecture.md lists the rest.

PROFILE ?= release
BUILD   := $(abspath $(or $(CARGO_TARGET_DIR),target))
OUT     := $(BUILD)/$(PROFILE)
CARGO_PROFILE := $(if $(filter release,$(PROFILE)),--release)

CERT   ?= examples/sample.pem
NAME   ?= www.example.com
SUITES ?= ../shared/suites

export OUT

.PHONY: all run test test-rust test-c test-differential test-programs test-abi test-no-tls test-hosts \
	test-heavy test-aarch64 \
	tools fixtures conformance bench bench-limits fuzz fuzz-build generate lint clean

all:
	cargo build $(CARGO_PROFILE)
	ln -sf libx509check.so $(OUT)/libx509check.so.1

run: all
	$(CC) -Wall -Wextra -Werror -Iinclude -Iinclude/x509check examples/check_name.c \
		-L$(OUT) -Wl,-rpath,$(OUT) -lx509check -o $(OUT)/check_name
	$(OUT)/check_name '$(CERT)' '$(NAME)'

test: test-rust test-c test-differential test-programs test-abi

tools:
	scripts/require.sh test

fixtures: tools
	ctests/fixtures/make.sh

test-rust: all fixtures
	cargo test

# ONLY=name runs one test; CHECKS= skips valgrind and the sanitizers.
test-c: all fixtures
	ctests/run.sh $(ONLY)

test-differential: all fixtures
	ctests/differential/run.sh $(ONLY)

test-programs: all fixtures
	ctests/scripts.sh $(ONLY)

test-abi: all tools
	ctests/abi/run.sh

# The library must also build and work without TLS. This shares the debug build's dependencies.
# It shares the library's file names too, and cargo would take either build's files for the other's.
test-no-tls: fixtures
	rm -f $(BUILD)/debug/deps/libx509check.*
	cargo build --lib --no-default-features
	install -D $(BUILD)/debug/libx509check.so $(BUILD)/no-tls/libx509check.so.1
	rm $(BUILD)/debug/deps/libx509check.*
	ln -sf libx509check.so.1 $(BUILD)/no-tls/libx509check.so
	OUT=$(BUILD)/no-tls CHECKS= ctests/run.sh x509/names x509/certificates x509/chains x509/stores

test-hosts: all fixtures
	ctests/hosts.sh 3.5 4.1

# Real programs at length. They are downloaded, so this is apart from `make test`.
test-heavy: all fixtures
	ctests/scripts.sh $(or $(ONLY),heavy)

test-aarch64: fixtures
	ctests/aarch64.sh $(ONLY)

conformance: all
	ctests/conformance/run.sh '$(SUITES)'
	ctests/conformance/preloaded.sh '$(SUITES)'

# Built apart: examples add features to the dependencies, and would replace the library under test.
# It starts from the dependencies that are already compiled.
BENCH := $(BUILD)/bench

$(BENCH)/$(PROFILE): | all
	mkdir -p $@
	tar -C $(OUT) --format=posix --exclude='*x509check*' -c .fingerprint build deps | tar -C $@ -x

bench: all fixtures | $(BENCH)/$(PROFILE)
	cargo build $(CARGO_PROFILE) --target-dir $(BENCH) --example webpki
	WEBPKI=$(BENCH)/$(PROFILE)/examples/webpki bench/run.sh '$(SUITES)'
	bench/preload.sh '$(SUITES)'
	bench/nginx.sh

# Under a cap of 2 GiB of address space.
bench-limits: all fixtures | $(BENCH)/$(PROFILE)
	cargo build $(CARGO_PROFILE) --target-dir $(BENCH) --example limits
	ulimit -v 2097152 && $(BENCH)/$(PROFILE)/examples/limits && bench/sessions.sh

# Each target runs for SECONDS; ONLY=name runs one.
fuzz: fuzz/Cargo.lock
	fuzz/run.sh $(or $(SECONDS),600) $(ONLY)

fuzz-build: fuzz/Cargo.lock
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir $(BUILD) -- -D warnings
	cargo build --manifest-path fuzz/Cargo.toml --target-dir $(BUILD)

fuzz/Cargo.lock: Cargo.lock
	cp $< $@

generate:
	cargo run --quiet --example generate

lint:
	scripts/require.sh lint
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo check --all-targets
	cargo clippy --all-targets -- -D warnings
	cargo clippy --all-targets --no-default-features -- -D warnings
	cargo run --quiet --example generate -- --check
	shellcheck --external-sources --source-path=SCRIPTDIR .ci/run $$(git ls-files '*.sh')
	flake8 --max-line-length 120 $$(git ls-files '*.py')
	mypy --cache-dir $(BUILD)/mypy --check-untyped-defs $$(git ls-files '*.py')

clean:
	cargo clean

include packaging/install.mk
