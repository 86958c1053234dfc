#!/usr/bin/env bash
# Seeded differential tests against OpenSSL. SEED, FIRST and ROUNDS in the environment vary them.
#
# usage: run.sh [NAME...]
. "$(dirname "$0")/../support/common.sh"

[ $# -gt 0 ] || set -- names parsing params chains
for name; do
	compile -O1 "$ROOT/ctests/differential/$name.c" "${HOST[@]}" -o "$WORK/test"
	check "$name" "$WORK/test"
	show_last_line
done
summarize differential
