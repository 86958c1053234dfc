#!/usr/bin/env bash
# Seeded differential tests against OpenSSL. SEED, FIRST and ROUNDS in the environment vary them.
#
# usage: run.sh [NAME...]
. "$(dirname "$0")/../support/common.sh"

sources=("$ROOT"/ctests/differential/*.c)
mapfile -t names < <(basename -s .c "${sources[@]}")
[ $# = 0 ] || names=("$@")

compare() {
	compile -O1 "$ROOT/ctests/differential/$1.c" "${HOST[@]}" -o "$WORK/test"
	check "$1" "$WORK/test"
	show_last_line
}

side_by_side compare "${names[@]}"
summarize differential
