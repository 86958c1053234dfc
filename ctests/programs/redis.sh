#!/usr/bin/env bash
# Copies of the system's Redis binaries, pointed at our library, against the originals.
. "$(dirname "$0")/../support/common.sh"

mkdir "$WORK/theirs" "$WORK/ours"
# redis-check-rdb is the server when it has the server's name.
cp "$(command -v redis-check-rdb)" "$WORK/theirs/redis-server"
cp "$(command -v redis-cli)" "$WORK/theirs/redis-cli"
for name in redis-server redis-cli; do
	"$OUT/x509check" relink "$WORK/theirs/$name" -o "$WORK/ours/$name" >/dev/null
done
cd "$FIXTURES"
head -c 5000000 /dev/urandom >"$WORK/value"

# start SIDE IDENTITY OPTIONS...: replaces the last server.
start() {
	[ -z "${server:-}" ] || kill "$server"
	port=$(free_port)
	"$WORK/$1/redis-server" --bind 127.0.0.1 --port 0 --tls-port "$port" --save '' --dir "$WORK" \
		--tls-cert-file "$PWD/$2-chain.pem" --tls-key-file "$PWD/$2.key" --tls-ca-cert-file "$PWD/root.pem" \
		--tls-dh-params-file "$PWD/tls-dh-ffdhe2048.pem" "${@:3}" >"$WORK/server.log" 2>&1 &
	server=$!
	wait_for_port "$port" || { cat "$WORK/server.log" && false; }
}

# cli SIDE IDENTITY ARGUMENTS...
cli() {
	timeout 120 "$WORK/$1/redis-cli" -h 127.0.0.1 -p "$port" --tls --cacert root.pem --cert "$2-chain.pem" --key "$2.key" "${@:3}"
}

stores_5_mb() {
	prints OK cli "$1" client "${@:2}" -x set large <"$WORK/value" &&
		cli "$1" client "${@:2}" get large | head -c -1 | cmp - "$WORK/value"
}

has_only_us() { grep -q libx509check "$@" && ! grep -E 'lib(ssl|crypto)\.so' "$@"; }
ldd "$WORK/ours/redis-cli" >"$WORK/libraries"
check "our redis-cli loads no OpenSSL" has_only_us "$WORK/libraries"

for sides in "ours theirs" "theirs ours" "ours ours"; do
	read -r serving asking <<<"$sides"
	for version in 1.2 1.3; do
		title="server: $serving, client: $asking, TLS $version"
		start "$serving" server-rsa --tls-protocols "TLSv$version" --tls-ciphers ECDHE:DHE
		check "5 MB both ways ($title)" stores_5_mb "$asking"
		if [ $version = 1.2 ]; then
			if [ "$sides" = "ours ours" ] || openssl_has_dhe; then
				check "5 MB over DHE ($title)" stores_5_mb "$asking" --tls-ciphers DHE-RSA-AES256-GCM-SHA384
			else
				echo "skip  5 MB over DHE ($title): the system's OpenSSL offers none"
			fi
		fi
		check "an untrusted client is refused ($title)" fails_with . cli "$asking" stranger ping
		check "the server says why ($title)" grep "certificate verify failed" "$WORK/server.log"
		[ "$serving" = theirs ] || check "no OpenSSL is in the server ($title)" has_only_us "/proc/$server/maps"
		start "$serving" stranger --tls-protocols "TLSv$version"
		check "an untrusted server is refused ($title)" fails_with "certificate verify failed" cli "$asking" client ping
	done
done
summarize Redis
