# shellcheck shell=bash
# Sets POSTGRES to the folder of PostgreSQL's programs, unpacking them if none are installed. Source it after common.sh.

programs=("$(pg_config --bindir 2>/dev/null || true)/postgres")
[ -x "${programs[-1]}" ] || programs=(/usr/lib/postgresql/*/bin/postgres)
if [ ! -x "${programs[-1]}" ]; then
	# A copy, since the server's user may not be able to reach the cache.
	cp -a "$("$ROOT/scripts/unpack.sh" postgresql)" "$WORK/unpacked"
	programs=("$WORK"/unpacked/usr/lib/postgresql/*/bin/postgres)
	libraries=("$WORK"/unpacked/usr/lib/*-linux-gnu)
	export LD_LIBRARY_PATH=${libraries[0]}
fi
# shellcheck disable=SC2034 # for the scripts that source this
POSTGRES=$(dirname "${programs[-1]}")
