#!/usr/bin/env bash
# Deferred CA bundles change no answer, listing or error. SEED, FIRST and ROUNDS vary the sequences.
. "$(dirname "$0")/../support/common.sh"
. "$ROOT/ctests/support/symbolic.sh"

cd "$WORK"
compile "$ROOT/ctests/hosted/bundles.c" -Wl,--as-needed "${HOST[@]}" -o bundles
./bundles make
preloaded=(env LD_PRELOAD="$LIBRARY")

if openssl list -commands | grep -qw cmp; then
	openssl req -x509 -key "$FIXTURES/server.key" -subj /CN=sender -config /dev/null -out sender.pem
	openssl cmp -config "" -cmd genm -use_mock_srv -srv_cert sender.pem -srv_key "$FIXTURES/server.key" -srvcert sender.pem \
		-unprotected_requests -accept_unprotected -ref client -rspout answer.der >/dev/null 2>&1
	cat race.pem sender.pem >senders.pem
fi

same_trace() {
	"$@" ./bundles trace >actual && diff expected actual
}

checks() {
	./bundles trace >expected
	check "$1: a bundle is deferred" prints deferred "${preloaded[@]}" ./bundles count
	check "$1: unless that is switched off" prints parsed "${preloaded[@]}" X509CHECK_DEFER_CAS=0 ./bundles count
	check "$1: sequences give the same trace" same_trace "${preloaded[@]}"
	check "$1: OpenSSL finds a CMP sender, and prefers a bundle to the default URI" ./bundles unseen
	check "$1: and so does a preload" "${preloaded[@]}" ./bundles unseen
	check "$1: threads see all namesakes or none" timeout 120 "${preloaded[@]}" ./bundles race
}

checks "the host"
check "the sequences reach good and bad verdicts" \
	test "$(grep -c 'verify [0-9]\{1,2\}$' expected)" -gt 20 -a "$(grep -c 'verify 48' expected)" -gt 5
check "no leak" env ROUNDS=6 "${preloaded[@]}" valgrind --quiet --error-exitcode=99 --leak-check=full ./bundles trace
check "a bundle in a pipe is left to the host" prints ': OK$' "${preloaded[@]}" \
	openssl verify -CAfile <(cat a.pem "$FIXTURES/root.pem") "$FIXTURES/intermediate.pem"

if [ -z "${OPENSSL_PREFIX:-}" ]; then
	check "the host's own text on a store is whole" prints "Filler" "${preloaded[@]}" ./bundles told
	find_symbolic_host
	LD_LIBRARY_PATH=$SYMBOLIC checks "a -Bsymbolic host"

	listing='import ssl; c = ssl.create_default_context(cafile="a.pem"); c.load_verify_locations("b.pem"); print(c.cert_store_stats(), c.get_ca_certs())'
	check "Python lists the same" test "$(python3 -c "$listing")" = "$("${preloaded[@]}" python3 -c "$listing")"
fi
summarize bundles
