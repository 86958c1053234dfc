#!/usr/bin/env bash
# Prints what a preload gains over the system's OpenSSL alone, in the same run.
#
# usage: [ROUNDS=n] preload.sh [FOLDER]
. "$(dirname "$0")/common.sh"

bundle=$WORK/bundle.pem
cat "$system_bundle" "$FIXTURES/root.pem" >"$bundle"
compile -O2 "$ROOT/bench/certificates.c" "${HOST[@]}" -o "$WORK/certificates"
compile -O2 "$ROOT/bench/contexts.c" "${HOST[@]}" -o "$WORK/contexts"

port=$(free_port)
openssl s_server -quiet -www -accept "127.0.0.1:$port" -cert "$FIXTURES/server.pem" -key "$FIXTURES/server.key" \
	-cert_chain "$FIXTURES/intermediate.pem" </dev/null >/dev/null 2>&1 &
wait_for_port "$port"

# Each of these prints lines of "row<TAB>figure", in nanoseconds or, for memory, bytes.
library_rows() {
	"$@" "$WORK/contexts" "$system_bundle"
	"$@" X509CHECK_VERIFIER=rust "$WORK/certificates" --chains | sed "s/\t/, under rust\t/"
}

python_row() {
	"$@" SSL_CERT_FILE="$bundle" /usr/bin/python3 - "https://127.0.0.1:$port/" <<-'PYTHON'
		import ssl, sys, time, urllib.request
		def request():
		    start = time.process_time_ns()
		    urllib.request.urlopen(sys.argv[1], context=ssl.create_default_context()).read()
		    return time.process_time_ns() - start
		print("a Python request with a new context, CPU time", min(request() for _ in range(20)), sep="\t")
	PYTHON
}

# A subshell takes the variables, so that only curl is started with them.
curl_row() (
	local start
	for variable in "${@:2}"; do export "${variable?}"; done
	for _ in {1..10}; do
		start=${EPOCHREALTIME/[.,]/}
		curl --silent --fail --output /dev/null --cacert "$bundle" "https://127.0.0.1:$port/"
		printf 'a whole curl run\t%d000\n' $((${EPOCHREALTIME/[.,]/} - start))
	done
)

cd "$sites"
for _ in $rounds; do
	for rows in library_rows python_row curl_row; do
		column OpenSSL "$rows" env LD_PRELOAD=
		column preloaded "$rows" env LD_PRELOAD="$LIBRARY"
	done
done >"$WORK/figures"
table <"$WORK/figures"
