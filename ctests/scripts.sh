#!/usr/bin/env bash
# Runs the scripts that test the command, the preload and real programs.
#
# usage: scripts.sh [FOLDER | FOLDER/NAME]...
. "$(dirname "$0")/support/common.sh"

[ $# -gt 0 ] || set -- programs hosted command
cd "$ROOT/ctests"
scripts=()
for name; do
	for script in "$name"/*.sh "${name%.sh}.sh"; do
		[ ! -x "$script" ] || scripts+=("$script")
	done
done

run_script() {
	if "./$1"; then passed=1; else failed=1 && echo "FAIL  $1"; fi
}

side_by_side run_script "${scripts[@]}"
summarize scripts
