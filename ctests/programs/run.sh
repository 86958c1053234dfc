#!/usr/bin/env bash
# Runs the scripts in this folder, which test the library under real programs.
#
# usage: run.sh [NAME...]
set -euo pipefail
cd "$(dirname "$0")"

[ $# -gt 0 ] || set -- *.sh
status=0
for name; do
	[ "$name" = run.sh ] || "./${name%.sh}.sh" || status=1
done
exit $status
