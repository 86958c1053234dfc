#!/usr/bin/env bash
# More of Debian's programs with this library in OpenSSL's place: which link, and one exchange with a peer on OpenSSL
# for each plain client and server. A client that can verify must also refuse a stranger. docs/programs.md has the list.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/daemons.sh"
. "$(dirname "$0")/../support/relinked.sh"

usr=$("$ROOT/scripts/unpack.sh" apache2-utils axel monitoring-plugins-basic dovecot-imapd fetchmail irssi \
	libevent-openssl-2.1-7 libmariadb3 mosquitto-clients libnats3.4 paho.mqtt.c-examples libserf-1-1 libwebsockets17 \
	lighttpd-mod-openssl links2 lua-sec lua5.4 isync memcached mosquitto rsyslog-openssl w3m wrk librabbitmq4 \
	librdkafka1 pgbouncer socat)/usr
syslog_ng=$(debian syslog-ng-core usr)
multiarch=$(uname -m)-linux-gnu
lib=$usr/lib/$multiarch
export LD_LIBRARY_PATH=$lib:$usr/../lib/$multiarch:$syslog_ng/lib/$multiarch:$syslog_ng/../lib/$multiarch:$syslog_ng/lib/syslog-ng
export HOME=$WORK
cd "$WORK"
install -m 644 "$FIXTURES"/{root.pem,stranger.pem,server.key,server-chain.pem} .

# relink FILE COPY
relink() {
	if [ -n "${ORACLE:-}" ]; then cp --remove-destination "$1" "$2"; else rm -f "$2" && bin/x509check relink "$1" -o "$2"; fi
}
for file in "$usr/lib/dovecot/modules/libssl_iostream_openssl.so" "$lib"/lib{event_openssl-2.1.so.7,mariadb.so.3,nats.so.3.4} \
	"$lib"/lib{serf-1.so.1,websockets.so.17} "$usr/bin/links2"; do
	check "$(basename "$file") links" relink "$file" linked.so
done
# with_module FOLDER NAME: makes `modules` a view of the folder, in which this module is relinked.
with_module() {
	rm -rf modules && mkdir modules && ln -s "$1"/* modules && relink "$1/$2" "modules/$2"
}

tls_server server
web=$port
# axel takes an address only from a DNS name, and only from the first.
openssl req -new -x509 -key server.key -subj /CN=axel -addext subjectAltName=DNS:127.0.0.1 -addext basicConstraints=CA:FALSE \
	-CA "$FIXTURES/intermediate.pem" -CAkey "$FIXTURES/intermediate.key" -out axel.pem
tls_server server -cert axel.pem
one_name=$port
# It writes the first line of each client to `heard`, after a greeting that suits IMAP.
listener=$(free_port)
/usr/bin/python3 - "$listener" <<'PYTHON' 2>/dev/null &
import socket, ssl, sys

context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
context.load_cert_chain("server-chain.pem", "server.key")
server = socket.create_server(("127.0.0.1", int(sys.argv[1])))
while True:
    try:
        with context.wrap_socket(server.accept()[0], server_side=True) as peer, open("heard", "ab") as heard:
            peer.sendall(b"* OK ready\r\n")
            heard.write(peer.recv(1000))
    except OSError:
        pass
PYTHON
wait_for_port "$listener"
limited=(timeout 60 "${relinked[@]}")

# Each client takes the file of CAs to trust.
with_axel() { rm -f page* && SSL_CERT_FILE=$1 "${limited[@]}" "$usr/bin/axel" --no-proxy -n 1 -o page "https://127.0.0.1:$one_name/" && grep Ciphers page; }
with_w3m() { prints Ciphers "${limited[@]}" "$usr/bin/w3m" -o "ssl_ca_file=$WORK/$1" -dump "https://localhost:$web/" </dev/null; }
with_lua() {
	with_module "$lib/lua/5.4" ssl.so && LUA_CPATH='modules/?.so' LUA_PATH="$usr/share/lua/5.4/?.lua" prints Ciphers "$usr/bin/lua5.4" \
		-e "print(require'ssl.https'.request{url='https://127.0.0.1:$web/', verify='peer', cafile='$1', sink=require'ltn12'.sink.file(io.stdout)})"
}
patience=60
# is_heard PATTERN COMMAND...: the listener gets such a line while the command runs, which may be for ever.
is_heard() {
	local client
	: >heard
	timeout "$patience" "${@:2}" </dev/null &
	client=$!
	while kill -0 $client 2>/dev/null && [ ! -s heard ]; do sleep 0.1; done
	sleep 0.3
	kill $client 2>/dev/null
	wait $client
	grep -a "$1" heard
}
with_fetchmail() {
	install -m 600 /dev/stdin .fetchmailrc <<<"poll localhost port $listener proto imap user a password b ssl sslcertck sslcertfile $1 mda true"
	is_heard CAPABILITY "${relinked[@]}" "$usr/bin/fetchmail" --check --nosyslog --pidfile "$WORK/fetchmail.pid"
}
with_mbsync() {
	printf '%s\n' 'IMAPStore far' 'Host localhost' "Port $listener" 'User a' 'Pass b' 'SSLType IMAPS' 'SystemCertificates no' \
		"CertificateFile $1" '' 'MaildirStore near' "Path $WORK/mail/" '' 'Channel all' 'Far :far:' 'Near :near:' 'Patterns *' >mbsyncrc
	mkdir -p mail && is_heard CAPABILITY "${relinked[@]}" "$usr/bin/mbsync" -c mbsyncrc --list all
}
with_irssi() {
	mkdir -p irssi && echo "servers = ({ address = \"localhost\"; port = \"$listener\"; use_tls = \"yes\"; tls_verify = \"yes\";
		tls_cafile = \"$1\"; autoconnect = \"yes\"; });" >irssi/config
	TERM=xterm is_heard 'CAP\|NICK' script --quiet --command "${relinked[*]} $usr/bin/irssi --home=$WORK/irssi" /dev/null | tail -n 3
}
with_rsyslog() {
	echo hello >input && rm -f imfile-state* && with_module "$lib/rsyslog" lmnsd_ossl.so
	cat >rsyslog.conf <<-CONF
		global(workDirectory="$WORK" defaultNetstreamDriverCAFile="$WORK/$1")
		module(load="imfile") input(type="imfile" file="$WORK/input" tag="test")
		action(type="omfwd" protocol="tcp" target="127.0.0.1" port="$listener" streamDriver="ossl" streamDriverMode="1"
			streamDriverAuthMode="x509/name" streamDriverPermittedPeers="www.example.com")
	CONF
	is_heard . "$usr/sbin/rsyslogd" -n -iNONE -M "$WORK/modules" -f rsyslog.conf
}
with_syslog_ng() {
	printf '%s\n' '@version: 3.38' "log { source { internal(); }; destination { network(\"127.0.0.1\" port($listener)
		transport(tls) tls(ca-file(\"$1\") peer-verify(required-trusted))); }; };" >syslog-ng.conf
	is_heard syslog-ng "${relinked[@]}" "$syslog_ng/sbin/syslog-ng" -F --no-caps -f "$WORK/syslog-ng.conf" -R "$WORK/persist" \
		-p "$WORK/syslog-ng.pid" -c "$WORK/control" --module-path "$(echo "$syslog_ng"/lib/syslog-ng/[0-9]*)"
}
# broker COMMAND...: starts mosquitto through it, and sets `port`.
broker() {
	port=$(free_port)
	printf '%s\n' "listener $port 127.0.0.1" 'allow_anonymous true' 'certfile server-chain.pem' 'keyfile server.key' >"mosquitto.$port"
	"$@" "$usr/sbin/mosquitto" -c "mosquitto.$port" 2>/dev/null &
	wait_for_port "$port"
}
with_libmosquitto() { "${limited[@]}" "$usr/bin/mosquitto_pub" -h 127.0.0.1 -p "$port" --cafile "$1" -q 1 -t a -m b; }
with_libpaho() { prints "Message delivered|Connected" "${limited[@]}" "$usr/bin/paho_cs_pub" -v -c "ssl://127.0.0.1:$port" --cafile "$1" -q 1 -t a -m b; }
not() { ! "$@"; }

broker env
for client in axel w3m lua fetchmail mbsync irssi rsyslog syslog_ng libmosquitto libpaho; do
	check "$client: a verified exchange" "with_$client" root.pem
	patience=8 check "$client: a stranger is refused" not "with_$client" stranger.pem
done
# These have no way to verify.
check "ab: an exchange" prints 'Complete requests: +2' "${limited[@]}" "$usr/bin/ab" -n 2 "https://127.0.0.1:$web/"
check "wrk: an exchange" prints ' [1-9][0-9.]*[KM]B read' "${limited[@]}" "$usr/bin/wrk" -t 1 -c 1 -d 3 "https://127.0.0.1:$web/"
check "check_http: an exchange" prints 'HTTP OK' "${limited[@]}" "$usr/lib/nagios/plugins/check_http" -I 127.0.0.1 -p "$web" -S
check "check_http: the certificate's dates" prints "Certificate 'www.example.com' will expire" \
	"${limited[@]}" "$usr/lib/nagios/plugins/check_http" -I 127.0.0.1 -p "$web" -C 1

# answers PATTERN REQUEST: the server on `port`, which was started last, answers a verifying client so.
answers() {
	wait_for_port "$port" && is_relinked "/proc/$!/maps" && printf '%b' "$2" | prints "$1" timeout 60 openssl s_client -quiet \
		-connect "127.0.0.1:$port" -CAfile root.pem -verify_return_error -verify_hostname www.example.com
}
port=$(free_port)
"${relinked[@]}" "$usr/bin/memcached" -u "$(id -un)" -l 127.0.0.1 -p "$port" -Z -o ssl_chain_cert=server-chain.pem,ssl_key=server.key &
check "memcached: a verified exchange" answers '^VERSION' 'version\r\nquit\r\n'
port=$(free_port)
check "lighttpd: its module links" with_module "$usr/lib/lighttpd" mod_openssl.so
cat >lighttpd.conf <<CONF
server.modules = ("mod_openssl")
server.document-root = "$WORK"
server.bind = "127.0.0.1"
server.port = $port
ssl.engine = "enable"
ssl.pemfile = "server-chain.pem"
ssl.privkey = "server.key"
CONF
"$usr/sbin/lighttpd" -D -m "$WORK/modules" -f lighttpd.conf &
check "lighttpd: a verified exchange" answers 'BEGIN CERTIFICATE' 'GET /root.pem HTTP/1.0\r\n\r\n'
check "mosquitto: it starts" broker "${relinked[@]}"
limited=(timeout 60)
check "mosquitto: a verified exchange" with_libmosquitto root.pem
summarize others
