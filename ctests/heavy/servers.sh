#!/usr/bin/env bash
# Debian's plain servers with this library in OpenSSL's place, for a client on OpenSSL that verifies them.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/postgres.sh"
. "$(dirname "$0")/../support/daemons.sh"
. "$(dirname "$0")/../support/relinked.sh"
. "$(dirname "$0")/../support/debian.sh"

# ask VERSION IDENTITY REQUEST: prints what the server on `port` answers.
ask() {
	local identity=(-cert "$FIXTURES/$2.pem" -key "$FIXTURES/$2.key" -cert_chain "$FIXTURES/intermediate.pem")
	printf '%b' "$3" | timeout 60 openssl s_client -quiet "-tls${1/./_}" -connect "127.0.0.1:$port" "${identity[@]}" \
		-CAfile root.pem -verify_return_error -verify_hostname www.example.com -ignore_unexpected_eof
}

# try_server NAME REQUEST ANSWER: the server on `port`, which was started last, answers a client that it trusts.
try_server() {
	local version
	wait_for_port "$port"
	check "$1 runs on this library" is_relinked "/proc/$!/maps"
	for version in 1.2 1.3; do
		check "$1, TLS $version: a verified exchange" prints "$3" ask $version client "$2"
		check "$1, TLS $version: a stranger is refused" fails_with 'alert unknown ca' ask $version stranger "$2"
	done
}

port=$(free_port)
"${relinked[@]}" "$usr/bin/memcached" -u "$(id -un)" -l 127.0.0.1 -p "$port" -Z \
	-o ssl_chain_cert=server-chain.pem,ssl_key=server.key,ssl_ca_cert=root.pem,ssl_verify_mode=2 &
try_server memcached 'version\r\nquit\r\n' '^VERSION'

port=$(free_port)
with_module "$usr/lib/lighttpd" mod_openssl.so
cat >lighttpd.conf <<CONF
server.modules = ("mod_openssl")
server.document-root = "$WORK"
server.bind = "127.0.0.1"
server.port = $port
ssl.engine = "enable"
ssl.pemfile = "server-chain.pem"
ssl.privkey = "server.key"
ssl.verifyclient.activate = "enable"
ssl.verifyclient.ca-file = "root.pem"
CONF
"$usr/sbin/lighttpd" -D -m "$WORK/modules" -f lighttpd.conf 2>lighttpd.log &
try_server lighttpd 'GET /root.pem HTTP/1.0\r\n\r\n' 'BEGIN CERTIFICATE'

port=$(free_port)
printf '%s\n' "listener $port 127.0.0.1" 'allow_anonymous true' 'certfile server-chain.pem' 'keyfile server.key' \
	'cafile root.pem' 'require_certificate true' >mosquitto.conf
"${relinked[@]}" "$usr/sbin/mosquitto" -c mosquitto.conf 2>mosquitto.log &
# CONNECT, SUBSCRIBE to "a", PUBLISH "hello" there, and DISCONNECT.
try_server mosquitto '\x10\x0c\0\x04MQTT\x04\x02\0\x3c\0\0\x82\x06\0\x01\0\x01a\0\x30\x08\0\x01ahello\xe0\0' hello

port=$(free_port)
"${relinked[@]}" "$usr/bin/socat" "OPENSSL-LISTEN:$port,bind=127.0.0.1,fork,cert=server-chain.pem,key=server.key,cafile=root.pem" \
	SYSTEM:'head -n 1 | tr a-z A-Z' 2>socat.log &
try_server socat 'hello\n' HELLO

# Dovecot has the folder of its modules compiled in. A copy of its core library gets another name of the same length.
port=$(free_port)
mkdir -p dovecot/{lib,run}
with_module "$usr/lib/dovecot/modules" libssl_iostream_openssl.so && mv modules dovecot
sed 's|/usr/lib/dovecot/modules|../modules//////////////|' "$usr/lib/dovecot/libdovecot.so.0" >dovecot/lib/libdovecot.so.0
user=$(id -un) && [ "$user" != root ] || user=nobody
cat >dovecot/conf <<CONF
base_dir = $WORK/dovecot/run
state_dir = $WORK/dovecot/run
libexec_dir = $usr/lib/dovecot
log_path = $WORK/dovecot/log
import_environment = LD_LIBRARY_PATH
default_login_user = $user
default_internal_user = $user
default_internal_group = $(id -gn "$user")
protocols = imap
listen = 127.0.0.1
ssl_cert = <$WORK/server-chain.pem
ssl_key = <$WORK/server.key
ssl_ca = <$WORK/root.pem
ssl_require_crl = no
ssl_verify_client_cert = yes
auth_ssl_require_client_cert = yes
auth_failure_delay = 0
passdb {
	driver = static
	args = password=sesame
}
service anvil {
	chroot =
}
service imap-login {
	service_count = 0
	chroot =
	inet_listener imap {
		port = 0
	}
	inet_listener imaps {
		port = $port
	}
}
CONF
LD_LIBRARY_PATH=$WORK/dovecot/lib:$usr/lib/dovecot:$usr/lib/dovecot/modules/old-stats:$LD_LIBRARY_PATH \
	"$usr/bin/doveconf" -c dovecot/conf -f service=master -m master -e "$usr/sbin/dovecot" -F -c "$WORK/dovecot/conf" &
wait_for_port "$port"
# It lets any client finish the handshake, and judges the certificate at the login. No mailbox is behind that.
for version in 1.2 1.3; do
	check "Dovecot, TLS $version: a verified exchange" prints '^a NO .AUTHENTICATIONFAILED' ask $version client 'a LOGIN a wrong\r\nb LOGOUT\r\n'
	check "Dovecot, TLS $version: a stranger is refused" prints '^a NO .*valid SSL cert' ask $version stranger 'a LOGIN a wrong\r\nb LOGOUT\r\n'
done
check "Dovecot runs on this library" is_relinked "/proc/$(pgrep -P $! imap-login | head -n 1)/maps"

# PgBouncer is a server to psql and a client to PostgreSQL.
postgres_server server ''
install -m 644 "$FIXTURES/stranger.pem" .
install -m 600 "$FIXTURES"/{client,stranger}.key .
# pgbouncer HOST TRUSTED: starts one in front of that server, and sets `front`.
pgbouncer() {
	front=$(free_port)
	printf '%s\n' '[databases]' "postgres = host=$1 port=$port user=admin" '[pgbouncer]' 'listen_addr = 127.0.0.1' "listen_port = $front" \
		'unix_socket_dir =' 'auth_type = any' 'client_login_timeout = 1' 'client_tls_sslmode = verify-full' \
		client_tls_{ca_file="$WORK/root.pem",cert_file="$WORK/server-chain.pem",key_file="$WORK/server.key"} \
		'server_tls_sslmode = verify-full' "server_tls_ca_file = $WORK/$2.pem" >"pgbouncer.$front"
	"${as_database[@]}" "${relinked[@]/#XDG_CACHE_HOME=*/XDG_CACHE_HOME=$DATABASE/cache}" "$WORK/bin/pgbouncer" "$WORK/pgbouncer.$front" 2>pgbouncer.log &
	wait_for_port "$front"
}
# through IDENTITY-FILE KEY [KEY=VALUE]
through() {
	"$POSTGRES/psql" -XAt "$(connection "port=$front sslcert=$FIXTURES/$1.pem sslkey=$2.key" "${@:3}")" \
		-c 'select ssl from pg_stat_ssl where pid = pg_backend_pid()'
}
is_logged() { ! through client-chain client && grep -E "$1" pgbouncer.log; }
# The server's user may not be able to reach the cache.
cp "$usr/sbin/pgbouncer" bin
ldd bin/pgbouncer | awk -v usr="$usr" 'index($3, usr) == 1 { print $3 }' | xargs -r cp -t bin
LD_LIBRARY_PATH=$WORK/bin:$LD_LIBRARY_PATH
pgbouncer 127.0.0.1 root
check "PgBouncer runs on this library" is_relinked "/proc/$!/maps"
for version in 1.2 1.3; do
	check "PgBouncer, TLS $version: a verified exchange on both sides" prints '^t$' through client-chain client ssl_max_protocol_version=TLSv$version
	check "PgBouncer, TLS $version: a stranger is refused" fails_with 'unknown ca' through stranger stranger ssl_max_protocol_version=TLSv$version
done
pgbouncer 127.0.0.1 stranger
check "PgBouncer: an untrusted server is refused" is_logged 'certificate verify failed'
postgres_server cn-only ''
pgbouncer 127.0.0.1 root
check "PgBouncer: a wrong name is refused" is_logged 'not present in server certificate'
stop_postgres
summarize servers
