#!/usr/bin/env bash
# The differential tests of chains and stores again, with our verifier on the host's objects.
. "$(dirname "$0")/../support/common.sh"

for test in chains:600 stores:60; do
	compile -O1 "$ROOT/ctests/differential/${test%:*}.c" "${HOST[@]}" -o "$WORK/test"
	check "${test%:*}, under rust" env X509CHECK_VERIFIER=rust ROUNDS="${ROUNDS:-${test#*:}}" "$WORK/test"
	show_last_line
done
summarize "differential, preloaded"
