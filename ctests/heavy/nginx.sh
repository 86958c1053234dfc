#!/usr/bin/env bash
# Debian's nginx with no OpenSSL, and several workers, as server and proxy, against peers on OpenSSL.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/daemons.sh"
. "$(dirname "$0")/../support/relinked.sh"

cd "$WORK"
nginx_root=$("$ROOT/scripts/unpack.sh" nginx libnginx-mod-stream libnginx-mod-mail)
mkdir pki
install -m 644 "$FIXTURES"/{root.pem,intermediate.pem,tls-pbes2-aes.key,{server,server-rsa,tls-other,client}{.key,-chain.pem}} pki
cat pki/{root,intermediate}.pem >pki/both.pem
revoke >pki/clean.crl
revoke server client >pki/revoked.crl
printf '%s\n' wrong sesame >pki/passwords
head -c 80 /dev/urandom >pki/new.ticket
head -c 48 /dev/urandom >pki/old.ticket
head -c 20000000 /dev/urandom >large

compile -shared -fPIC "$ROOT/ctests/programs/bind_loopback.c" -o loopback.so
declare -A ports
for status in V R; do
	ports[ocsp_$status]=$(free_port)
	ocsp_index $status server client >index.$status
	LD_PRELOAD=./loopback.so openssl ocsp -index index.$status "${OCSP_SIGNER[@]}" -port "${ports[ocsp_$status]}" -ignore_err >/dev/null 2>&1 &
	# It takes IPv6 where there is any.
	wait_for_port "${ports[ocsp_$status]}"
	grep -q ":$(printf %04X "${ports[ocsp_$status]}") [0:]* 0A" /proc/net/tcp || echo "s/@ocsp_$status@/[::1]:${ports[ocsp_$status]}/" >>ports.sed
done
tls_server server
ports[upstream]=$port
tls_server server -Verify 2 -verify_return_error -CAfile pki/root.pem
ports[mutual_upstream]=$port
mapfile -t names < <(grep -o '@[a-zA-Z0-9_]*@' "$ROOT/ctests/heavy/nginx.conf" | tr -d @ | sort -u)
for name in "${names[@]}"; do
	[ -n "${ports[$name]:-}" ] || ports[$name]=$(free_port)
	echo "s/@$name@/127.0.0.1:${ports[$name]}/g"
done >>ports.sed
sed -f ports.sed "$ROOT/ctests/heavy/nginx.conf" >conf
ln -s "$nginx_root/usr/lib/nginx/modules" modules
"${relinked[@]}" "$nginx_root/usr/sbin/nginx" -p "$WORK" -c conf -e errors &
daemon=$!
wait_for_port "${ports[https]}" || { cat errors && false; }

# talk SERVER NAME INPUT OPTIONS...: prints all that `openssl s_client` has to say.
talk() {
	printf '%b' "$3" | timeout 60 stdbuf -o0 openssl s_client -connect "127.0.0.1:${ports[$1]}" -servername "$2" "-$tls" -ign_eof \
		-CAfile pki/root.pem -verify_return_error "${@:4}" 2>&1 || true
}
# ask NAME VARIABLE OPTIONS...: the same, for a request to which nginx answers `VARIABLE=value`.
ask() {
	talk https "$1" "GET /$2 HTTP/1.0\r\nHost: $1\r\n\r\n" "${@:3}"
}
# resumes ANSWER SERVER OTHER_SERVER: a session of the one is offered often enough to meet every worker of the other.
resumes() {
	local request='GET /reused HTTP/1.0\r\n\r\n'
	prints 'reused=\.' talk "$2" localhost "$request" -sess_out session || return
	for _ in 1 2 3 4 5 6; do
		prints "reused=$1" talk "$3" localhost "$request" -sess_in session || return
		# A TLS 1.3 session from a cache may serve only once.
		[ "$tls" = tls1_2 ] || talk "$2" localhost "$request" -sess_out session
	done
}
# keeps_out SERVER NAME OTHER_SERVER OTHER_NAME: a client that the one accepts brings its session to the other.
keeps_out() {
	prints 'verify=SUCCESS' talk "$1" "$2" "GET /verify HTTP/1.0\r\nHost: $2\r\n\r\n" "${client[@]}" -sess_out session &&
		prints 'SSL certificate error' talk "$3" "$4" "GET /verify HTTP/1.0\r\nHost: $4\r\n\r\n" "${client[@]}" -sess_in session
}
# nginx asks the responder only after the first client has come.
staples() {
	for _ in {1..20}; do
		! prints 'Cert Status: good' ask "$1" protocol -status "${@:2}" || return 0
	done
	false
}
fetch() {
	curl --silent --show-error --max-time 120 --cacert pki/root.pem "$@"
}
# mail PROTOCOL OPTIONS...: prints the dialogue up to the login, which has no server behind it.
mail() {
	fetch --verbose --tls-max "${version#TLSv}" "$1://127.0.0.1:${ports[$1]}/" "${@:2}" 2>&1 || true
}
proxied() {
	fetch --write-out 'status=%{http_code}\n' "http://127.0.0.1:${ports[http]}/$1"
}
downloads() {
	fetch "https://127.0.0.1:${ports[https]}/large" "$@" | cmp - large
}
client=(-cert pki/client-chain.pem -cert_chain pki/intermediate.pem -key pki/client.key)
stranger=(-cert "$FIXTURES/stranger.pem" -key "$FIXTURES/stranger.key")
shown() {
	openssl x509 -in pki/client-chain.pem -noout "$@" | cut -d= -f2 | tr -d :
}

for tls in tls1_2 tls1_3; do
	version=TLSv1.${tls#*_}
	while IFS='|' read -r what name variable expected options; do
		read -ra options <<<"$options"
		check "$version: $what" prints "$expected" ask "$name" "$variable" "${options[@]}"
	done <<-CASES
		the protocol|localhost|protocol|^protocol=$version$|
		the cipher|localhost|cipher|^cipher=.*CHACHA20|-cipher ECDHE+CHACHA20 -ciphersuites TLS_CHACHA20_POLY1305_SHA256
		the client's ciphers|localhost|ciphers|^ciphers=.*AES.?128.GCM|
		the curve|localhost|curve|^curve=secp384r1$|-groups P-384 -sigalgs rsa_pss_rsae_sha256
		the client's curves|localhost|curves|^curves=prime256v1:secp384r1$|-groups P-256:P-384
		ALPN|localhost|alpn|^alpn=http/1.1$|-alpn other,http/1.1
		no protocol in common|localhost|alpn|no application protocol|-alpn other
		the server name|other.example.com|name|^name=other.example.com$|
		SNI picks the certificate|other.example.com|name|^subject=CN = other.example.com|
		the version is settled before SNI|older|protocol|^protocol=$version$|
		a name that is rejected|rejected|name|unrecognized name|
		RSA beside EC|localhost|name|Peer signature type: RSA|-sigalgs rsa_pss_rsae_sha256
		EC beside RSA|localhost|name|Peer signature type: ECDSA|-sigalgs ecdsa_secp256r1_sha256
		a certificate from a variable|tls-other|name|^subject=CN = other.example.com|
		a variable that names no file|absent|name|alert internal error|
		an encrypted key|encrypted|name|^name=encrypted$|
		ssl_conf_command|commanded|name|^subject=CN = other.example.com|
		no client certificate|mutual|verify|No required SSL certificate|
		the CAs that it names|mutual|verify|^O = Example, CN = Example Root|
		a client certificate|mutual|verify|^verify=SUCCESS$|${client[*]}
		an untrusted one|mutual|verify|SSL certificate error|${stranger[*]}
		optional_no_ca|lenient|verify|^verify=FAILED:self-signed certificate$|${stranger[*]}
		a revoked one|revoked|verify|SSL certificate error|${client[*]}
		one that OCSP calls good|ocsp-good|verify|^verify=SUCCESS$|${client[*]}
		one that OCSP calls revoked|ocsp-revoked|verify|SSL certificate error|${client[*]}
		its names|mutual|names|^names=CN=client;/CN=client;CN=Example Intermediate,O=Example$|${client[*]}
		its serial|mutual|serial|^serial=$(shown -serial)$|${client[*]}
		its fingerprint|mutual|fingerprint|^fingerprint=$(shown -fingerprint -sha1 | tr A-F a-f)$|${client[*]}
		its dates|mutual|dates|^dates=... .* GMT;... .* GMT;(29)?(30)?$|${client[*]}
		its text|mutual|pem|^pem=-----BEGIN%20CERTIFICATE-----%0AMII|${client[*]}
	CASES
	# In TLS 1.3, OpenSSL has chosen the cipher before it reads the name.
	[ $tls != tls1_2 ] || check "$version: SNI picks the ciphers" prints '^cipher=.*AES128' ask narrow cipher
	check "$version: stapling" staples stapled
	check "$version: the shared cache" resumes r shared shared
	check "$version: the session's id" prints '^id=[0-9a-f]{64}$' talk shared localhost 'GET /id HTTP/1.0\r\n\r\n'
	check "$version: tickets" resumes r https https
	check "$version: no cache and no tickets" prints 'reused=\.' talk forgetful localhost 'GET /reused HTTP/1.0\r\n\r\n'
	check "$version: a ticket key file" resumes r new_key new_key
	check "$version: an old key beside it" resumes r old_key new_key
	check "$version: an unknown key" resumes '\.' new_key old_key
	# OpenSSL resumes these.
	[ -n "${ORACLE:-}" ] || check "$version: a session under another name" keeps_out https mutual https revoked
	[ -n "${ORACLE:-}" ] || check "$version: a session under another CRL" keeps_out clean localhost revoking localhost
	check "$version: 20 MB" downloads --tls-max "${version#TLSv}" --http1.1
	check "$version: 20 MB over HTTP/2" downloads --tls-max "${version#TLSv}" --http2
	check "$version: stream" prints "^$version;a.test;SUCCESS;CN=client;first" talk stream a.test '' "${client[@]}" -alpn first
	check "$version: stream, with a variable" prints '^subject=CN = other.example.com' talk stream_variable tls-other ''
	check "$version: stream, resumed" resumes r stream_sessions stream_sessions
	check "$version: IMAP" prints 'A001 OK completed' mail imaps
	check "$version: SMTP with STARTTLS" prints 'SSL certificate verify ok' mail smtp --ssl-reqd
	check "$version: POP3 wants a client certificate" prints 'ERR No required SSL certificate' mail pop3s
	check "$version: and takes one" prints '\+OK POP3 ready' mail pop3s --cert pki/client-chain.pem --key pki/client.key
done

tls=tls1_2
compile "$ROOT/ctests/heavy/older_session.c" "${HOST[@]}" -o older_session
./older_session "127.0.0.1:${ports[https]}" stapled >session
check "a staple for a client whose session is declined" staples stapled -sess_in session

while IFS='|' read -r what path expected; do
	check "proxy: $what" prints "$expected" proxied "$path"
done <<'CASES'
a good server|good|status=200
TLS 1.2|older|Protocol *: TLSv1.2
a wrong name|wrong-name|status=502
a wrong CA|wrong-ca|status=502
a revoked server|revoked|status=502
no client certificate|anonymous|status=502
a client certificate|mutual|Subject: CN=client
one from a variable|variable|Subject: CN=client
CASES
reuses() {
	for _ in {1..12}; do proxied "$1"; done | grep '^Reused'
}
check "proxy: a worker reuses its session" reuses good
check "proxy: through a shared zone" reuses zoned
stays_distrusted() {
	reuses trusting && ! for _ in {1..12}; do proxied distrusting; done | grep status=200
}
[ -n "${ORACLE:-}" ] || check "proxy: a session of a location with other CAs" stays_distrusted
check "proxy: stream" prints 'Ciphers supported' fetch "http://127.0.0.1:${ports[stream_proxy]}/"
check "proxy: stream, a wrong name" fails_with 'reset|Empty reply' fetch "http://127.0.0.1:${ports[stream_wrong]}/"
check "it runs on this library" is_relinked "/proc/$daemon/maps"

reloads_under_load() {
	local load
	fetch --http1.1 --header 'Connection: close' --parallel --parallel-max 4 --no-progress-meter \
		"https://127.0.0.1:${ports[https]}/protocol?[1-600]" >answers &
	load=$!
	while kill -0 $load 2>/dev/null; do
		kill -HUP "$daemon" && sleep 1
	done
	wait $load && [ "$(grep -c ^protocol= answers)" = 600 ] && grep -c reconfiguring errors
}
check "reloads under load lose no request" reloads_under_load
stop_daemon
check "the log has no alert" test -z "$(grep -E '\[(alert|emerg)\]' errors | tee /dev/stderr)"
summarize nginx
