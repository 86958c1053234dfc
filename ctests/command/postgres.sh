#!/usr/bin/env bash
# x509check connect against a real PostgreSQL server.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"
# shellcheck source=../support/find_postgres.sh
. "$ROOT/ctests/support/find_postgres.sh"

in_work
chmod 600 server.key
unprivileged=()
if [ "$(id -u)" = 0 ]; then
	chown -R nobody "$WORK"
	unprivileged=(setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups)
fi
"${unprivileged[@]}" "$POSTGRES/initdb" --no-sync --no-locale -A reject -U test data >/dev/null

# with_ssl on|off COMMAND...: runs the command while a server listens on $port.
with_ssl() {
	local status=0
	"${unprivileged[@]}" "$POSTGRES/postgres" -D data -h 127.0.0.1 -p "$port" -k '' -c fsync=off -c "ssl=$1" \
		-c "ssl_cert_file=$WORK/server-chain.pem" -c "ssl_key_file=$WORK/server.key" &
	wait_for_port "$port" && "${@:2}" || status=$?
	kill -INT $! && wait $!
	return $status
}
port=$(free_port)
check "--starttls postgres" with_ssl on json 0 '.valid and .connection.problems == []' \
	connect "127.0.0.1:$port" --starttls postgres --ca root.pem
check "a URL and a wrong name" with_ssl on says 1 'error 62' \
	x509check connect "postgresql://test:secret@127.0.0.1:$port/test" --ca root.pem --name db.example.net
check "TLS switched off" with_ssl off says 2 'ssl setting is off' x509check connect "postgres://127.0.0.1:$port"

summarize command-postgres
