#!/usr/bin/env bash
# Debian's curl with no OpenSSL under its TLS, against servers on OpenSSL.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/daemons.sh"
. "$(dirname "$0")/../support/relinked.sh"

cd "$WORK"
mkdir site && echo hello >site/index.html
head -c 100000000 /dev/urandom >site/large
revoke >clean.crl
revoke server >revoked.crl
for status in V R; do
	openssl ocsp -index <(ocsp_index $status server) "${OCSP_SIGNER[@]}" -issuer "$FIXTURES/intermediate.pem" \
		-cert "$FIXTURES/server.pem" -no_nonce -respout $status.ocsp >/dev/null
done
openssl pkcs12 -export -in "$FIXTURES/client-chain.pem" -inkey "$FIXTURES/client.key" -passout pass:sesame -out client.p12
openssl pkey -in "$FIXTURES/client.key" -aes256 -passout pass:sesame -out client.key
pin() {
	echo "sha256//$(openssl pkey -in "$FIXTURES/$1.key" -pubout -outform DER | openssl dgst -sha256 -binary | base64)"
}

tls_server server -keylogfile server.keys
logging=$port
port=$(free_port)
tunnel=$(free_port)
# host NAME CERTIFICATE DIRECTIVES
host() {
	echo "server { listen 127.0.0.1:$port ssl http2; server_name $1; root site; ssl_protocols TLSv1.2 TLSv1.3;
		ssl_certificate $FIXTURES/$2-chain.pem; ssl_certificate_key $FIXTURES/$2.key; ${3:-} }"
}
cat >conf <<CONF
daemon off; pid pid; events {}
http {
	access_log off; ssl_session_cache shared:sessions:1m; $(printf '%s_temp_path temp; ' client_body proxy fastcgi uwsgi scgi)
	$(host www.example.com server "location /reused { return 200 \$ssl_session_reused; }")
	$(host rsa.wild.example.com server-rsa)
	$(host good.wild.example.com server 'ssl_stapling on; ssl_stapling_file V.ocsp;')
	$(host revoked.wild.example.com server 'ssl_stapling on; ssl_stapling_file R.ocsp;')
	$(host mutual.wild.example.com server "ssl_verify_client on; ssl_verify_depth 2; ssl_client_certificate $FIXTURES/root.pem;")
}
CONF
"$NGINX" -p "$WORK" -c conf -e nginx.errors &
# An HTTPS proxy that leads only to that server.
/usr/bin/python3 - "$tunnel" "$port" "$FIXTURES"/server{-chain.pem,.key} <<'PYTHON' 2>proxy.errors &
import asyncio, ssl, sys

async def copy(reader, writer):
    while data := await reader.read(1 << 16):
        writer.write(data)
        await writer.drain()
    writer.close()

async def serve(reader, writer):
    await reader.readuntil(b"\r\n\r\n")
    far_reader, far_writer = await asyncio.open_connection("127.0.0.1", sys.argv[2])
    writer.write(b"HTTP/1.1 200 OK\r\n\r\n")
    await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))

async def main():
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*sys.argv[3:])
    await (await asyncio.start_server(serve, "127.0.0.1", sys.argv[1], ssl=context)).serve_forever()

asyncio.run(main())
PYTHON
wait_for_port "$port"
wait_for_port "$tunnel"

options=(--disable --silent --show-error --fail --max-time 300 --connect-to "::127.0.0.1:$port" --cacert "$FIXTURES/root.pem")
# get HOST[/PATH] OPTIONS...
get() {
	"${relinked[@]}" curl "${options[@]}" "${version[@]}" "https://$1" "${@:2}"
}
downloads() {
	get www.example.com/large "$@" | cmp - site/large
}
# as_on_openssl PATTERN HOST OPTIONS...: the lines that match are the same as from the unchanged curl.
as_on_openssl() {
	curl "${options[@]}" "${version[@]}" "https://$2" "${@:3}" 2>&1 | grep -aE "$1" >expected &&
		get "${@:2}" 2>&1 | grep -aE "$1" | diff expected -
}
# logs_keys LABEL: the log has that secret, and every secret in it is the one that the server logged.
logs_keys() {
	rm -f keys
	SSLKEYLOGFILE=keys "${relinked[@]}" curl --disable --silent --cacert "$FIXTURES/root.pem" "${version[@]}" "https://127.0.0.1:$logging/" &&
		grep "^$1 " keys && ! grep -viFxf server.keys keys
}

version=()
"${relinked[@]}" curl --silent file:///proc/self/maps >maps
check "it runs on this library" is_relinked maps
for tls in 1.2 1.3; do
	version=("--tlsv$tls" --tls-max "$tls")
	check "TLS $tls: HTTP/1.1" prints '^1.1$' get www.example.com --http1.1 --write-out '%{http_version}'
	check "TLS $tls: HTTP/2" prints '^2$' get www.example.com --http2 --write-out '%{http_version}'
	check "TLS $tls: an RSA server" prints hello get rsa.wild.example.com
	check "TLS $tls: an address" prints hello get 127.0.0.1
	check "TLS $tls: 100 MB" downloads "--http$([ $tls = 1.2 ] && echo 1.1 || echo 2)"
	check "TLS $tls: a second connection resumes" prints '^\.r$' get www.example.com/reused https://www.example.com/reused \
		--http1.1 --header 'Connection: close'
	check "TLS $tls: a wrong name" fails_with '\(60\).*no alternative certificate subject name' get wrong.test
	check "TLS $tls: a wrong CA" fails_with '\(60\).*unable to get local issuer' get www.example.com --cacert "$FIXTURES/stranger.pem"
	check "TLS $tls: --insecure" prints hello get wrong.test --insecure
	check "TLS $tls: a clean CRL" prints hello get www.example.com --crlfile clean.crl
	check "TLS $tls: a CRL that revokes" fails_with '\(60\).*certificate revoked' get www.example.com --crlfile revoked.crl
	check "TLS $tls: a pinned key" prints hello get www.example.com --pinnedpubkey "$(pin server)"
	check "TLS $tls: a pinned RSA key" prints hello get rsa.wild.example.com --pinnedpubkey "$(pin server-rsa)"
	check "TLS $tls: a wrong pin" fails_with '\(90\)' get www.example.com --pinnedpubkey "$(pin client)"
	check "TLS $tls: a good staple" prints hello get good.wild.example.com --cert-status
	check "TLS $tls: a revoked staple" fails_with '\(91\).*revocation' get revoked.wild.example.com --cert-status
	check "TLS $tls: no staple" fails_with '\(91\) No OCSP response' get www.example.com --cert-status
	check "TLS $tls: no client certificate" fails_with 400 get mutual.wild.example.com
	check "TLS $tls: one in PEM" prints hello get mutual.wild.example.com --cert "$FIXTURES/client-chain.pem" --key client.key --pass sesame
	check "TLS $tls: one in PKCS#12" prints hello get mutual.wild.example.com --cert-type P12 --cert client.p12:sesame
	check "TLS $tls: -v on the certificate" as_on_openssl '^\*  |ALPN|SSL connection' www.example.com --verbose
	check "TLS $tls: -v on the handshake" prints 'IN\), TLS handshake, Certificate \(11\)' get www.example.com --verbose
	check "TLS $tls: an HTTPS proxy" prints hello get www.example.com --proxy "https://127.0.0.1:$tunnel" --proxy-cacert "$FIXTURES/root.pem"
	check "TLS $tls: an untrusted proxy" fails_with '\(60\)' get www.example.com --proxy "https://127.0.0.1:$tunnel"
	check "TLS $tls: SSLKEYLOGFILE" logs_keys "$([ $tls = 1.2 ] && echo CLIENT_RANDOM || echo CLIENT_TRAFFIC_SECRET_0)"
done
for name in www.example.com rsa.wild.example.com; do
	check "%{certs} of $name" as_on_openssl . $name --write-out '%{certs}'
done
check "a wrong PKCS#12 password" fails_with '\(58\)' get mutual.wild.example.com --cert-type P12 --cert client.p12:wrong
check "a hashed folder of CAs" prints hello get www.example.com --cacert "$FIXTURES/stranger.pem" --capath "$FIXTURES/hashed"
check "chosen suites and curves" prints 'TLS_CHACHA20' get www.example.com --verbose --tls13-ciphers TLS_CHACHA20_POLY1305_SHA256 --curves P-384
summarize curl
