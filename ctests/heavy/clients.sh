#!/usr/bin/env bash
# Debian's plain clients with this library in OpenSSL's place, against a server on OpenSSL.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/daemons.sh"
. "$(dirname "$0")/../support/relinked.sh"
. "$(dirname "$0")/../support/debian.sh"
# shellcheck source=../support/listener.sh
. "$ROOT/ctests/support/listener.sh"

url=https://127.0.0.1:$listener/

with_axel() {
	rm -f page*
	SSL_CERT_FILE=root.pem exec "${relinked[@]}" "$usr/bin/axel" --no-proxy -n 1 -o page "$url"
}
try_client axel http 'GET /' 'Downloaded 10 byte' 'certificate verify failed' 'Hostname verification failed'

with_fetchmail() {
	install -m 600 /dev/stdin .fetchmailrc <<<"poll 127.0.0.1 port $listener proto imap user a password b ssl sslcertck sslcertfile root.pem mda true"
	exec "${relinked[@]}" "$usr/bin/fetchmail" --check --nosyslog --pidfile "$WORK/fetchmail.pid"
}
try_client fetchmail imap CAPABILITY '' 'self.signed certificate in' 'CommonName mismatch'

with_irssi() {
	mkdir -p irssi && echo "servers = ({ address = \"127.0.0.1\"; port = \"$listener\"; use_tls = \"yes\"; tls_verify = \"yes\";
		tls_cafile = \"root.pem\"; autoconnect = \"yes\"; });" >irssi/config
	# It needs a terminal, and leaves when that is closed.
	TERM=xterm COLUMNS=200 LINES=50 exec /usr/bin/python3 -c 'import pty, sys; pty.spawn(sys.argv[1:])' \
		"${relinked[@]}" "$usr/bin/irssi" --home="$WORK/irssi"
}
try_client irssi plain '(CAP|NICK)' '' 'self.signed certificate in' 'None of the Subject Alt Names'

with_links2() {
	SSL_CERT_FILE=root.pem exec "${relinked[@]}" "$usr/bin/links2" -ssl.certificates 2 -ssl.builtin-certificates 0 -source "$url"
}
try_client links2 http 'GET /' 'the page' 'Invalid certificate' 'Invalid certificate'

with_luasec() {
	LUA_CPATH='modules/?.so' LUA_PATH="$usr/share/lua/5.4/?.lua" exec "$usr/bin/lua5.4" \
		-e "print(require'ssl.https'.request{url='$url', verify='peer', cafile='root.pem', sink=require'ltn12'.sink.file(io.stdout)})"
}
with_module "$lib/lua/5.4" ssl.so
try_client luasec http 'GET /' 'the page' 'certificate verify failed'

with_mbsync() {
	printf '%s\n' 'IMAPStore far' 'Host 127.0.0.1' "Port $listener" 'User a' 'Pass b' 'SSLType IMAPS' 'SystemCertificates no' \
		'CertificateFile root.pem' '' 'MaildirStore near' "Path $WORK/mail/" '' 'Channel all' 'Far :far:' 'Near :near:' 'Patterns *' >mbsyncrc
	mkdir -p mail && exec "${relinked[@]}" "$usr/bin/mbsync" -c mbsyncrc --list all
}
try_client mbsync imap CAPABILITY '' 'self.signed certificate in' 'does not match hostname'

with_rsyslog() {
	echo hello >input && rm -f imfile-state*
	cat >rsyslog.conf <<-CONF
		global(workDirectory="$WORK" defaultNetstreamDriverCAFile="$WORK/root.pem" processInternalMessages="on")
		if \$inputname == "rsyslogd" then { action(type="omfile" file="$WORK/said") stop }
		module(load="imfile") input(type="imfile" file="$WORK/input" tag="test")
		action(type="omfwd" protocol="tcp" target="127.0.0.1" port="$listener" streamDriver="ossl" streamDriverMode="1"
			streamDriverAuthMode="x509/name" streamDriverPermittedPeers="127.0.0.1")
	CONF
	exec "$usr/sbin/rsyslogd" -n -iNONE -M "$WORK/modules" -f rsyslog.conf
}
with_module "$lib/rsyslog" lmnsd_ossl.so
try_client rsyslog plain '<[0-9]+>' '' 'certificate verify failed' 'peer name not authorized'

with_socat() {
	exec "${relinked[@]}" "$usr/bin/socat" -t 30 - "OPENSSL:127.0.0.1:$listener,cafile=root.pem" <<<'GET /'
}
try_client socat http 'GET /' 'the page' 'certificate verify failed' 'commonName does not match'

with_syslog_ng() {
	printf '%s\n' '@version: 3.38' "log { source { file(\"$WORK/root.pem\" flags(no-parse)); }; destination { network(\"127.0.0.1\" port($listener)
		transport(tls) tls(ca-file(\"root.pem\") peer-verify(required-trusted))); }; };" >syslog-ng.conf
	rm -f persist
	exec "${relinked[@]}" "$syslog_ng/sbin/syslog-ng" -F --stderr --no-caps -f "$WORK/syslog-ng.conf" -R "$WORK/persist" \
		-p "$WORK/syslog-ng.pid" -c "$WORK/control" --module-path "$modules"
}
# Its name check is in a module, which `run` cannot see. Left on OpenSSL, that would pass any name.
modules=$(echo "$syslog_ng"/lib/syslog-ng/[0-9]*)
stops() {
	timeout 60 grep -a -m 1 'libafsocket.so would hand' <(with_syslog_ng 2>&1 </dev/null & echo $! >pid)
	local status=$?
	kill "$(<pid)"
	[ $status = 0 ] && [ ! -s heard ]
}
rm -f heard
[ -n "${ORACLE:-}" ] || check "syslog_ng: with its module left on OpenSSL, it makes no connection" stops
with_module "$modules" libafsocket.so
modules=$WORK/modules
try_client syslog_ng plain 'BEGIN CERTIFICATE' '' 'certificate verify failed' 'does not match configured hostname'

with_w3m() {
	exec "${relinked[@]}" "$usr/bin/w3m" -o "ssl_ca_file=$WORK/root.pem" -dump "$url"
}
try_client w3m http 'GET /' 'the page' 'self.signed certificate in' 'Bad cert ident'

# These have no way to verify.
tls_server server
limited=(timeout 60 "${relinked[@]}")
check "ab: an exchange" prints 'Complete requests: +2' "${limited[@]}" "$usr/bin/ab" -n 2 "https://127.0.0.1:$port/"
check "wrk: an exchange" prints ' [1-9][0-9.]*[KM]B read' "${limited[@]}" "$usr/bin/wrk" -t 1 -c 1 -d 1 "https://127.0.0.1:$port/"
check "check_http: an exchange" prints 'HTTP OK' "${limited[@]}" "$usr/lib/nagios/plugins/check_http" -I 127.0.0.1 -p "$port" -S
check "check_http: the certificate's dates" prints "Certificate 'www.example.com' will expire" \
	"${limited[@]}" "$usr/lib/nagios/plugins/check_http" -I 127.0.0.1 -p "$port" -C 1
summarize clients
