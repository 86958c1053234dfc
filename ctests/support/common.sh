# shellcheck shell=bash
# Sourced by every test script: where things are, how to build C, and how results are counted.
# OPENSSL_PREFIX selects an OpenSSL other than the system's.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
OUT=${OUT:-$ROOT/target/release}
export LIBRARY=$OUT/libx509check.so.1
FIXTURES=$(dirname "$OUT")/fixtures
export FIXTURES
for setting in "${!X509CHECK_@}"; do
	[ "$setting" = X509CHECK_CACHE ] || unset "$setting"
done
export X509CHECK_CONFIG=/dev/null
unset http_proxy https_proxy HTTP_PROXY HTTPS_PROXY all_proxy ALL_PROXY

WORK=$(mktemp -d)
clean_up() {
	jobs -p | xargs -r kill 2>/dev/null || true
	rm -rf "$WORK"
}
trap clean_up EXIT

# shellcheck disable=SC2034 # for the scripts that source this
OURS=(-L"$OUT" "-Wl,-rpath,$OUT" -lx509check)
HOST=(-lssl -lcrypto)
HOST_HEADERS=()
if [ -n "${OPENSSL_PREFIX:-}" ]; then
	HOST=(-L"$OPENSSL_PREFIX/lib" "-Wl,-rpath,$OPENSSL_PREFIX/lib" "${HOST[@]}")
	HOST_HEADERS=(-I"$OPENSSL_PREFIX/include")
	PATH=$OPENSSL_PREFIX/bin:$PATH
fi

# The C compiler, with warnings as errors and the chosen OpenSSL's headers.
compile() {
	"${CC:-cc}" -Wall -Wextra -Werror -g -D_GNU_SOURCE -DOPENSSL_SUPPRESS_DEPRECATED -pthread \
		"${HOST_HEADERS[@]}" -I"$ROOT/include" -I"$ROOT/ctests" "$@"
}

# c_tests [FOLDER | FOLDER/NAME]...: the C tests that run in every mode, each as FOLDER/NAME.
c_tests() {
	local name
	[ $# -gt 0 ] || set -- crypto x509 ocsp tls
	for name; do
		if [ -d "$ROOT/ctests/$name" ]; then
			basename -s .c "$ROOT/ctests/$name"/*.c | sed "s|^|$name/|"
		else
			echo "$name"
		fi
	done
}

passed=0
failed=0

# check DESCRIPTION COMMAND...: counts a test, and shows its output if it fails.
check() {
	local description=$1
	shift
	if "$@" >"$WORK/check.log" 2>&1; then
		passed=$((passed + 1))
		echo "ok    $description"
	else
		failed=$((failed + 1))
		echo "FAIL  $description"
		tail -n 60 "$WORK/check.log" | sed 's/^/      /'
	fi
}

# side_by_side FUNCTION ITEM...: calls FUNCTION for each item, JOBS at a time, each with a WORK folder of
# its own. Its output comes in one piece, and its checks are counted. A call that ends early is a failure.
side_by_side() {
	local item folder job folders=() running=() job_passed job_failed
	for item in "${@:2}"; do
		# `wait -n` would miss a job that has already ended.
		while [ ${#running[@]} -ge "${JOBS:-$(nproc)}" ]; do
			sleep 0.1
			for job in "${!running[@]}"; do
				kill -0 "$job" 2>/dev/null || unset "running[job]"
			done
		done
		folder=$(mktemp -d "$WORK/job.XXXXXX")
		folders+=("$folder")
		one_job "$folder" "$1" "$item" &
		running[$!]=1
	done
	wait "${!running[@]}" || true
	for folder in "${folders[@]}"; do
		read -r job_passed job_failed <"$folder/counts"
		passed=$((passed + job_passed)) failed=$((failed + job_failed))
	done
}

# In the background, so these assignments and the trap are its own.
one_job() {
	WORK=$1 passed=0 failed=0 ending="FAIL  $3 ended early"$'\n'
	echo 0 1 >"$WORK/counts"
	exec {shown}>&1 >"$WORK/output" 2>&1
	trap 'printf %s "$ending" && flock "$WORK/.." cat "$WORK/output" >&"$shown"' EXIT
	"$2" "$3"
	ending=
	echo "$passed $failed" >"$WORK/counts"
}

# The last check's own summary.
show_last_line() {
	tail -n 1 "$WORK/check.log" | sed 's/^/      /'
}

# prints PATTERN COMMAND...: the command succeeds, and its output matches.
prints() {
	local pattern=$1 output
	shift
	output=$("$@" 2>&1) || { echo "$output" && return 1; }
	echo "$output"
	grep -Eq -- "$pattern" <<<"$output"
}

# fails_with PATTERN COMMAND...: the command fails, and its output matches.
fails_with() {
	local pattern=$1 output
	shift
	output=$("$@" 2>&1) && { echo "succeeded: $output" && return 1; }
	echo "$output"
	grep -Eq -- "$pattern" <<<"$output"
}

# Some builds of OpenSSL offer no DHE suites.
openssl_has_dhe() {
	[[ $(openssl ciphers -s -tls1_2 DHE 2>&1) = *DHE-RSA* ]]
}

# A loopback port that is free now.
free_port() {
	python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}

# wait_for_port PORT: until something listens there, without connecting to it.
wait_for_port() {
	for _ in $(seq 400); do
		grep -Eqs ":$(printf %04X "$1") [0:]+ 0A" /proc/net/tcp /proc/net/tcp6 && return
		sleep 0.05
	done
	echo "nothing listens on port $1" >&2
	return 1
}

summarize() {
	echo "$1: $passed passed, $failed failed"
	[ "$failed" = 0 ] && [ "$passed" -gt 0 ]
}
