# shellcheck shell=bash
# A PostgreSQL server of the test's own, on loopback. Source it after common.sh.

# shellcheck source=find_postgres.sh
. "$ROOT/ctests/support/find_postgres.sh"
unset "${!PG@}"
# The server refuses to run as root, so it gets a home, and copies of the fixtures, that its user owns.
DATABASE=$WORK/database
as_database=(env -C "$DATABASE" HOME="$DATABASE")
chmod 755 "$WORK"
mkdir "$DATABASE"
install -m 600 "$FIXTURES"/{root.pem,{server,server-rsa,cn-only}{.key,-chain.pem}} "$DATABASE"
if [ "$(id -u)" = 0 ]; then
	chown -R nobody: "$DATABASE"
	as_database+=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
fi
"${as_database[@]}" "$POSTGRES/initdb" --pgdata=data --no-sync --no-locale --username=admin --auth=trust >"$WORK/initdb.log"
"${as_database[@]}" "$POSTGRES/postgres" --single -D data -F postgres >>"$WORK/initdb.log" 2>&1 \
	<<<"CREATE ROLE client LOGIN SUPERUSER; CREATE ROLE scram LOGIN PASSWORD 'sesame';"
printf 'hostssl all %s 127.0.0.1/32 %s\n' admin trust scram scram-sha-256 client cert >"$DATABASE/data/pg_hba.conf"

# postgres_server CERTIFICATE 'NAME=VALUE...' [COMMAND...]: replaces the last server, and sets `port` and `database`.
postgres_server() {
	local setting options=()
	stop_postgres
	port=$(free_port)
	for setting in ssl=on "ssl_cert_file=../$1-chain.pem" "ssl_key_file=../$1.key" ssl_ca_file=../root.pem $2; do
		options+=(-c "$setting")
	done
	"${as_database[@]}" "${@:3}" "$POSTGRES/postgres" -D data -F -h 127.0.0.1 -p "$port" -k '' "${options[@]}" \
		>"$WORK/postgres.log" 2>&1 &
	database=$!
	for _ in $(seq 600); do
		! grep -qs '^ready' "$DATABASE/data/postmaster.pid" || return 0
		kill -0 "$database" 2>/dev/null || break
		sleep 0.1
	done
	cat "$WORK/postgres.log" && return 1
}

stop_postgres() {
	[ -z "${database:-}" ] || { kill -INT "$database" && wait "$database"; } || true
	database=
}

# connection [KEY=VALUE]...: a connection string for that server, which verifies it as www.example.com.
connection() {
	echo "host=www.example.com hostaddr=127.0.0.1 port=$port dbname=postgres user=admin gssencmode=disable connect_timeout=60" \
		"sslmode=verify-full sslrootcert=$FIXTURES/root.pem $*"
}
