#!/usr/bin/env bash
# Real clients under `x509check run --harden`. A good server connects by name and by address, and one with only
# a common name is refused wherever the client gives away the name. The table in docs/linking.md comes from here.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/daemons.sh"
. "$(dirname "$0")/../support/postgres.sh"

cd "$WORK"
root=$FIXTURES/root.pem
hardened=("$OUT/x509check" run --quiet --harden --log log --)
socat=$(debian socat usr/bin/socat)
socat_libraries=$(debian socat "usr/lib/$(uname -m)-linux-gnu")

# Each client takes the name or address to ask for, and starts through `through`.
with_curl() {
	"${through[@]}" curl --silent --show-error --output /dev/null --cacert "$root" --connect-to "::127.0.0.1:$port" "https://$1/"
}
with_python() {
	"${through[@]}" /usr/bin/python3 -c '
import socket, ssl, sys
context = ssl.create_default_context(cafile=sys.argv[1])
context.wrap_socket(socket.create_connection(("127.0.0.1", sys.argv[2])), server_hostname=sys.argv[3]).close()' "$root" "$port" "$1"
}
with_socat() {
	local name=,commonname=$1,snihost=$1
	[ "$1" != 127.0.0.1 ] || name=
	LD_LIBRARY_PATH=$socat_libraries "${through[@]}" "$socat" -u /dev/null "OPENSSL:127.0.0.1:$port,cafile=$root$name"
}
with_psql() {
	"${through[@]}" "$POSTGRES/psql" -X "$(connection "host=$1")" -c 'select 1'
}
with_redis() {
	local name=(--sni "$1")
	[ "$1" != 127.0.0.1 ] || name=()
	prints PONG "${through[@]}" redis-cli -h 127.0.0.1 -p "$port" --tls --cacert "$root" "${name[@]}" ping
}

redis_server() {
	port=$(free_port)
	(exec -a redis-server redis-check-rdb --bind 127.0.0.1 --port 0 --tls-port "$port" --save '' --tls-auth-clients no \
		--tls-cert-file "$FIXTURES/$1-chain.pem" --tls-key-file "$FIXTURES/$1.key" >/dev/null) &
	wait_for_port "$port"
}

# logs PATTERN COMMAND...: the command succeeds, and the log gains a line that matches.
logs() {
	: >log
	"${@:2}" && cat log && grep -Eq "$1" log && ! grep stepped_aside log
}
not() {
	! "$@"
}
matched='"verdict":"match"'
nameless='"verdict":"unverified","rule":"no_server_name"'
refused='"verdict":"refuse","rule":"subject_fallback"'

# try CLIENT SERVER BY_ADDRESS: SERVER starts one with a certificate, and BY_ADDRESS is what the log says of an address.
try() {
	"$2" server ''
	through=("${hardened[@]}")
	check "$1: a good server by name" logs "$matched" "with_$1" www.example.com
	check "$1: a good server by address" logs "$3" "with_$1" 127.0.0.1
	"$2" cn-only ''
	check "$1: a common name is refused" logs "$refused" not "with_$1" www.example.com
	through=()
	check "$1: which passes without the library" "with_$1" www.example.com
}
web_server() {
	tls_server "$1"
}
try curl web_server "$nameless"
try python web_server "$matched"
try socat web_server "$matched"
try redis redis_server "$nameless"
try psql postgres_server "$nameless"
stop_postgres

tls_server server
good=$port
tls_server cn-only
nginx_proxy "name $good proxy_ssl_server_name on;
silent $good
cn $port proxy_ssl_server_name on;
cn-silent $port" "${hardened[@]}"
check "nginx: a good server by name" logs "$matched" proxy_answers 200 name
check "nginx: a good server with no SNI" logs "$nameless" proxy_answers 200 silent
check "nginx: a common name is refused" logs "$refused" proxy_answers 502 cn
check "nginx: also with no SNI, since it asks afterwards" logs "$refused" proxy_answers 502 cn-silent
check "nginx: it is not said to have verification off" not grep verification_off log
stop_daemon
haproxy_proxy "name $good verify required sni str(www.example.com)
silent $good verify required
cn $port verify required sni str(www.example.com)
cn-silent $port verify required verifyhost www.example.com" "${hardened[@]}"
check "HAProxy: a good server by name" logs "$matched" proxy_answers 200 name
check "HAProxy: a good server by address" logs "$nameless" proxy_answers 200 silent
check "HAProxy: a common name is refused" logs "$refused" proxy_answers 503 cn
check "HAProxy: with no SNI it passes, and is logged" logs "$nameless" proxy_answers 200 cn-silent
stop_daemon

redis_server tls-name-only
through=("$OUT/x509check" run --quiet --require-name --log log --)
check "redis: --require-name refuses a good server, and says why" logs '"refuse","rule":"no_server_name"' not with_redis 127.0.0.1
summarize hardened
