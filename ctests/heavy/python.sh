#!/usr/bin/env bash
# Debian's Python: its own test_ssl on OpenSSL, preloaded, and with the ssl module relinked; then urllib and asyncio.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/daemons.sh"

here=$ROOT/ctests/heavy
python=(/usr/bin/python3 -B)
version=$("${python[@]}" -c 'import sys; print("python%d.%d" % sys.version_info[:2])')
suite=$(debian "lib$version-testsuite" "usr/lib/$version/test")
cd "$WORK"
mkdir modules
module=$("${python[@]}" -c 'import _ssl; print(_ssl.__file__)')

# results NAME VARIABLE=VALUE...: writes the suite's results to NAME.
results() {
	env "${@:2}" "${python[@]}" "$here/cpython_suite.py" "$suite" 2>"$1.errors" | grep -E '^(pass|fail|skip) ' >"$1"
}
same_as_plain() {
	results "$@" && diff plain "$1"
}
check "test_ssl runs on OpenSSL" results plain
check "with the same results preloaded" same_as_plain preloaded LD_PRELOAD="$LIBRARY"
check "and under the Rust verifier" same_as_plain rust LD_PRELOAD="$LIBRARY" X509CHECK_VERIFIER=rust

check "the ssl module relinks" "$OUT/x509check" relink "$module" -o "modules/$(basename "$module")"
check "and is the one that is loaded" prints "$WORK/modules" env PYTHONPATH="$WORK/modules" "${python[@]}" -c 'import _ssl; print(_ssl.__file__)'
check "test_ssl runs relinked" results relinked PYTHONPATH="$WORK/modules"
passing() {
	sed -n 's/^pass //p' "$1" | sort
}
comm -23 <(passing plain) <(passing relinked) >lost
total=$(passing plain | wc -l)
kept=$((total - $(wc -l <lost)))
check "of the $total tests that pass on OpenSSL, $kept pass relinked: at least 85%" test $((kept * 100)) -ge $((total * 85))
check "each other one is listed with what it needs" diff <(grep -v '^#' "$here/python_gaps.tsv" | cut -f1 | sort) lost

tls_server server
client() {
	PYTHONPATH=$WORK/modules SSL_CERT_FILE=$FIXTURES/$1.pem X509CHECK_LOG=stderr "${python[@]}" -c "$2" "$port" "${@:3}"
}
urllib='import sys, urllib.request; print(urllib.request.urlopen(f"https://127.0.0.1:{sys.argv[1]}/").status)'
asyncio='
import asyncio, sys
async def main():
    reader, writer = await asyncio.open_connection("127.0.0.1", sys.argv[1], ssl=True, server_hostname=sys.argv[2])
    writer.write(b"GET / HTTP/1.0\r\n\r\n")
    print(await reader.readline())
asyncio.run(main())'
check "urllib" prints '^200$' client root "$urllib"
check "urllib, on this library" prints '"mode":"standalone".*"match"' client root "$urllib"
check "urllib, a wrong CA" fails_with 'CERTIFICATE_VERIFY_FAILED.*unable to get local issuer' client stranger "$urllib"
tls_server cn-only
check "urllib, a wrong name" fails_with 'IP address mismatch' client root "$urllib"
tls_server server
check "asyncio" prints '200 ok' client root "$asyncio" www.example.com
check "asyncio, a wrong name" fails_with 'Hostname mismatch' client root "$asyncio" wrong.test
summarize Python
