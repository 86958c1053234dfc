#!/usr/bin/env bash
# Builds and runs sessions.c on this library.
. "$(dirname "$0")/../ctests/support/common.sh"

compile -O2 "$ROOT/bench/sessions.c" "${OURS[@]}" -o "$WORK/sessions"
"$WORK/sessions"
