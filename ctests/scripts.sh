#!/usr/bin/env bash
# Runs the scripts that test the command, the preload and real programs.
#
# usage: scripts.sh [FOLDER | FOLDER/NAME]...
set -euo pipefail
cd "$(dirname "$0")"

[ $# -gt 0 ] || set -- command hosted programs
status=0
for name; do
	for script in "$name"/*.sh "$name.sh"; do
		[ ! -x "$script" ] || "./$script" || status=1
	done
done
exit $status
