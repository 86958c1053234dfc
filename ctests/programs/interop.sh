#!/usr/bin/env bash
# Our standalone client and server against OpenSSL's and GnuTLS's tools and curl, on loopback.
. "$(dirname "$0")/../support/common.sh"

peer=$WORK/peer
compile "$ROOT/ctests/programs/tls_peer.c" "${OURS[@]}" -o "$peer"
cd "$FIXTURES"
printf '\x30\x03\x0a\x01\x03' >"$WORK/staple"

# start COMMAND...: replaces the last server. PORT in the command stands for its port.
start() {
	[ -z "${server:-}" ] || kill "$server"
	port=$(free_port)
	"${@//PORT/$port}" >"$WORK/server.log" 2>&1 &
	server=$!
	wait_for_port "$port"
}
start_ours() { start "$peer" server PORT "$@"; }
start_openssl() {
	start openssl s_server -accept 127.0.0.1:PORT -www -cert "$1.pem" -key "$1.key" -cert_chain intermediate.pem -CAfile root.pem "${@:2}"
}
compile -shared -fPIC "$ROOT/ctests/programs/bind_loopback.c" -o "$WORK/bind_loopback.so"
start_gnutls() {
	start env LD_PRELOAD="$WORK/bind_loopback.so" gnutls-serv --port PORT --http --x509certfile "$1-chain.pem" --x509keyfile "$1.key" --x509cafile root.pem "${@:2}"
}

request() { printf 'GET / HTTP/1.0\r\n\r\n' | timeout 60 "$@"; }
ours() { timeout 60 "$peer" client "$port" verify=1 "$@"; }
s_client() { request openssl s_client -connect "127.0.0.1:$port" -ign_eof -CAfile root.pem -verify_return_error "$@"; }
gnutls() { request gnutls-cli 127.0.0.1 --port "$port" --x509cafile root.pem "$@"; }
fetch() { curl --silent --show-error --max-time 60 --cacert root.pem "https://127.0.0.1:$port/" "$@"; }
with() { (export "${1?}" && "${@:2}"); }

for version in 1.2 1.3; do
	only=-tls${version/./_}
	priority=NORMAL:-VERS-ALL:+VERS-TLS$version
	as_client=(-cert client.pem -key client.key -cert_chain intermediate.pem)
	mutual="TLSv$version .* new /CN=client result=0"

	for identity in server server-rsa tls-ed25519; do
		start_ours identity=$identity verify=3 staple="$WORK/staple"
		check "s_client, TLS $version, $identity" prints "$mutual" s_client "$only" "${as_client[@]}" -sess_out "$WORK/session"
		check "gnutls-cli, TLS $version, $identity" prints "$mutual" \
			gnutls --priority "$priority" --no-ocsp --x509certfile client-chain.pem --x509keyfile client.key
		check "curl, TLS $version, $identity" prints "$mutual" fetch --tls-max $version --cert client-chain.pem --key client.key
	done
	check "s_client resumes, TLS $version" prints "resumed /CN=client" s_client "$only" -sess_in "$WORK/session"
	check "s_client gets a staple, TLS $version" prints "Status: trylater" s_client "$only" "${as_client[@]}" -status
	check "a stranger is refused, TLS $version" fails_with "alert unknown ca" s_client "$only" -cert stranger.pem -key stranger.key
	check "no certificate is refused, TLS $version" fails_with "alert (handshake failure|certificate required)" s_client "$only"
	start_ours identity=server groups=P-384
	check "gnutls-cli resumes on our group, TLS $version" prints "TLSv$version .* resumed" gnutls --priority "$priority" --resume

	for identity in server-rsa server; do
		start_openssl $identity -Verify 2 -verify_return_error -status_file "$WORK/staple"
		check "s_server, TLS $version, $identity" prints "TLSv$version .* resumed /CN=www.example.com result=0" \
			ours version=$version identity=client host=www.example.com again=
	done
	check "s_server's staple, TLS $version" prints "staple of 5 bytes" ours version=$version identity=client staple=yes
	check "s_server refuses a stranger, TLS $version" fails_with "alert unknown ca" ours version=$version identity=stranger
	for identity in server-rsa server; do
		start_gnutls $identity --require-client-cert --verify-client-cert
		check "gnutls-serv, TLS $version, $identity" prints "TLSv$version .* resumed /CN=www.example.com result=0" \
			ours version=$version identity=client host=127.0.0.1 again=
	done
	check "a wrong name is refused, TLS $version" fails_with "result=62" ours version=$version identity=client host=a.test

	start_ours identity=tls-name-only
	required=(with X509CHECK_REQUIRE_NAME=1 ours "version=$version")
	check "no name is checked by default, TLS $version" prints "result=0" ours version=$version sni=a.test
	check "the required name is the SNI name, TLS $version" fails_with "result=62" "${required[@]}" sni=a.test
	check "or else the address, TLS $version" fails_with "result=64" "${required[@]}"
	check "a session resumes under it, TLS $version" prints "resumed" "${required[@]}" sni=www.example.com again=www.example.com
	check "but not without it, TLS $version" fails_with "result=64" "${required[@]}" sni=www.example.com again=
	check "audit lets it through, TLS $version" prints '"audit"' with X509CHECK_AUDIT=1 "${required[@]}" sni=a.test
	check "verification that is off is logged, TLS $version" prints verification_off \
		with X509CHECK_LOG=stderr with X509CHECK_REQUIRE_NAME=1 "$peer" client "$port" version=$version
	start_ours identity=cn-only
	check "a policy applies, TLS $version" fails_with "result=62" \
		with X509CHECK_POLICY=rfc9525 ours version=$version host=www.example.com
done

start_gnutls server --priority NORMAL:-VERS-TLS1.3:%DISABLE_SAFE_RENEGOTIATION
check "a server without RFC 5746 is refused" fails_with "unsafe legacy renegotiation disabled" ours

start_ours identity=server
compile -DUPDATES_KEYS "$ROOT/ctests/programs/tls_peer.c" "${HOST[@]}" -o "$WORK/updater"
for suite in TLS_{AES_128_GCM_SHA256,AES_256_GCM_SHA384,CHACHA20_POLY1305_SHA256}; do
	check "OpenSSL reads $suite after a KeyUpdate" prints "new keys: TLSv1.3 $suite" \
		timeout 60 "$WORK/updater" client "$port" suites="$suite"
done
for suite in ECDHE-ECDSA-{AES128-GCM-SHA256,AES256-GCM-SHA384,CHACHA20-POLY1305}; do
	check "OpenSSL reads $suite" prints "TLSv1.2 $suite" timeout 60 "$WORK/updater" client "$port" version=1.2 ciphers="$suite"
done
check "TLS 1.1 is refused" fails_with "alert protocol version" s_client -tls1_1 -cipher ALL:@SECLEVEL=0
check "CBC is refused" fails_with "alert handshake failure" s_client -tls1_2 -cipher ECDHE-ECDSA-AES128-SHA
check "a needless fallback is refused" fails_with "inappropriate fallback" s_client -tls1_2 -fallback_scsv
check "renegotiation is refused" fails_with "no renegotiation" \
	timeout 60 openssl s_client -connect "127.0.0.1:$port" -tls1_2 < <(echo R && sleep 2)
start_gnutls tls-agreement --priority NORMAL:%DEBUG_ALLOW_KEY_USAGE_VIOLATIONS
check "a key that may not sign is refused" fails_with "ecc cert not for signing" ours version=1.2

groups=(auto tls-dh-modp_2048.pem tls-dh-custom.pem)

dhe_with_openssl() {
	local release
	release=$(openssl version | cut -d' ' -f1-2)
	for group in "${groups[@]}"; do
		start_ours identity=server-rsa dh="$group"
		check "DHE with s_client, $release, $group" prints "TLSv1.2 DHE-RSA-CHACHA20" \
			s_client -tls1_2 -cipher DHE-RSA-CHACHA20-POLY1305
	done
	start_openssl server-rsa -tls1_2 -cipher DHE+aRSA+AESGCM
	check "DHE with s_server's own group, $release" prints "TLSv1.2 DHE-RSA" ours ciphers=DHE
	check "DHE is not offered by default, $release" fails_with "alert handshake failure" ours
	start_openssl server-rsa -tls1_2 -cipher DHE+aRSA+AESGCM -dhparam tls-dh-ffdhe3072.pem
	check "DHE with ffdhe3072, $release" prints "TLSv1.2 DHE-RSA" ours ciphers=DHE
	start_openssl server-rsa -tls1_2 -cipher DHE+aRSA+AESGCM:@SECLEVEL=0 -dhparam tls-dh-modp_1536.pem
	check "a small group is refused, $release" fails_with "SelectedUnofferedKxGroup" ours ciphers=DHE:@SECLEVEL=0
}

# The system's policy may keep DHE from GnuTLS.
dhe=NORMAL:-VERS-ALL:+VERS-TLS1.2:-KX-ALL:+DHE-RSA
if [[ $(gnutls-cli --list --priority $dhe) = *TLS_DHE_RSA* ]]; then
	for group in "${groups[@]}"; do
		start_ours identity=server-rsa dh="$group"
		check "DHE with gnutls-cli, $group" prints "TLSv1.2 DHE-RSA" gnutls --priority $dhe
	done
	start_gnutls server-rsa --priority $dhe
	check "DHE with gnutls-serv" prints "TLSv1.2 DHE-RSA" ours ciphers=DHE
else
	echo "skip  DHE with GnuTLS, whose configuration here disables it"
fi
if openssl_has_dhe; then
	dhe_with_openssl
else
	echo "skip  DHE with $(command -v openssl), which offers none"
fi
if prefix=$("$ROOT/scripts/build-host.sh" 3.5 --if-built); then
	PATH=$prefix/bin:$PATH
	dhe_with_openssl
else
	echo "skip  DHE with OpenSSL 3.5, until make test-hosts has built it"
fi
summarize "TLS interoperation"
