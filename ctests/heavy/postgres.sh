#!/usr/bin/env bash
# Debian's psql and postgres with no OpenSSL under their TLS, each and both.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/postgres.sh"
. "$(dirname "$0")/../support/relinked.sh"

cd "$WORK"
revoke >clean.crl
revoke server client >revoked.crl
chmod 644 ./*.crl
install -m 600 "$FIXTURES"/{client,stranger}.key .
certificate="user=client sslcert=$FIXTURES/client-chain.pem sslkey=client.key"

# ask SQL [KEY=VALUE]...
ask() {
	HOME=$WORK "${asking[@]}" "$POSTGRES/psql" -XAt "$(connection "${@:2}")" -c "$1"
}
own_row='from pg_stat_ssl where pid = pg_backend_pid()'
relink "$POSTGRES/../lib/sslinfo.so" sslinfo.so
common_name="create function pg_temp.field(text) returns text as '$WORK/sslinfo', 'ssl_client_dn_field' language c;
	select pg_temp.field('commonName')"

for sides in 'theirs ours' 'ours theirs' 'ours ours'; do
	serving=() asking=()
	# The server's user has a cache of its own.
	[ "${sides% *}" = theirs ] || serving=("${relinked[@]/#XDG_CACHE_HOME=*/XDG_CACHE_HOME=$DATABASE/cache}")
	[ "${sides#* }" = theirs ] || asking=("${relinked[@]}")
	title="server: ${sides% *}, client: ${sides#* }"
	postgres_server server ssl_crl_file="$WORK/clean.crl" "${serving[@]}"
	[ "${sides% *}" = theirs ] || check "the server runs on this library ($title)" is_relinked "/proc/$database/maps"
	for version in TLSv1.2 TLSv1.3; do
		tls=ssl_max_protocol_version=$version
		check "verify-full, $version ($title)" prints "^t\|$version\|.*AES.?256.*\|256$" ask "select ssl, version, cipher, bits $own_row" $tls
		check "SCRAM with channel binding, $version ($title)" prints '^scram$' ask 'select user' $tls user=scram password=sesame channel_binding=require
		check "a client certificate, $version ($title)" prints '^/CN=client\|[0-9]+\|/O=Example/CN=Example Intermediate$' \
			ask "select client_dn, client_serial, issuer_dn $own_row" $tls "$certificate"
	done
	[ "${sides% *}" = theirs ] || check "sslinfo, relinked ($title)" prints '^client$' ask "$common_name" "$certificate"
	check "by address ($title)" prints '^1$' ask 'select 1' host=127.0.0.1
	check "10 MB ($title)" test "$(ask "select repeat('x', 9999999)" | wc -c)" = 10000000
	check "\\conninfo ($title)" prints 'SSL connection \(protocol: TLSv1.3, cipher: TLS_.*compression: off' ask '\conninfo'
	check "a wrong name ($title)" fails_with 'does not match host name' ask 'select 1' host=wrong.test
	check "a wrong CA ($title)" fails_with 'certificate verify failed' ask 'select 1' "sslrootcert=$FIXTURES/stranger.pem"
	check "a wrong password ($title)" fails_with 'password authentication failed' ask 'select 1' user=scram password=wrong
	check "no client certificate ($title)" fails_with 'requires a valid client certificate' ask 'select 1' user=client
	check "an untrusted one ($title)" fails_with 'unknown ca' ask 'select 1' user=client "sslcert=$FIXTURES/stranger.pem" sslkey=stranger.key
	check "a clean CRL ($title)" prints '^1$' ask 'select 1' sslcrl=clean.crl
	check "a revoked server ($title)" fails_with 'certificate verify failed' ask 'select 1' sslcrl=revoked.crl
	postgres_server server-rsa ssl_crl_file="$WORK/revoked.crl" "${serving[@]}"
	check "channel binding with RSA ($title)" prints '^scram$' ask 'select user' user=scram password=sesame channel_binding=require
	check "a revoked client ($title)" fails_with 'certificate revoked' ask 'select 1' "$certificate"
done
stop_postgres
summarize PostgreSQL
