#!/usr/bin/env bash
# Processes in which the two sides could meet: each object must stay on its own side.
. "$(dirname "$0")/../support/common.sh"

cd "$WORK"
here=$ROOT/ctests/hosted
plugin() { compile -shared -fPIC "$here/plugin.c" "${@:2}" -o "$1.so"; }
plugin host "${HOST[@]}"
plugin both -Wl,--no-as-needed "${OURS[@]}" "${HOST[@]}"
compile "$here/loader.c" -o loader

# decided HOSTED STANDALONE PATTERN COMMAND...: so many decisions were ours in each mode.
decided() {
	rm -f log && touch log
	X509CHECK_LOG=log prints "$3" "${@:4}" && cat log &&
		[ "$(grep -c '"hosted"' log) $(grep -c '"standalone"' log)" = "$1 $2" ]
}
preload=(env LD_PRELOAD="$LIBRARY")
theirs='\[OpenSSL [^]]*\]'
ours='\[libx509check [^]]*\]'

check "a libcrypto loaded late and locally" decided 4 0 "^$theirs$" "${preload[@]}" ./loader ./host.so
check "a plugin linked with both" decided 4 0 "^$theirs$" ./loader ./both.so

compile "$here/allocations.c" "${HOST[@]}" -o allocations
check "preloaded, a check does not allocate" "${preload[@]}" ./allocations

if [ -n "${OPENSSL_PREFIX:-}" ]; then
	# The system's OpenSSL beside this one, under another soname, as Python wheels bundle it.
	cp "$("${CC:-cc}" -print-file-name=libcrypto.so)" libcrypto-copy.so.3
	patchelf --set-soname libcrypto-copy.so.3 libcrypto-copy.so.3
	(HOST_HEADERS=() && plugin copy ./libcrypto-copy.so.3 "-Wl,-rpath,$WORK")
	check "two OpenSSLs in one process" decided 12 0 "^($theirs){3}$" "${preload[@]}" ./loader ./host.so ./copy.so ./host.so
	summarize modes
	exit
fi

plugin ours "${OURS[@]}"
compile "$here/allocations.c" "${OURS[@]}" -o allocations
check "standalone, a check does not allocate" ./allocations
compile "$here/loader.c" -Wl,--no-as-needed "${OURS[@]}" -o loader-on-ours
check "standalone, then OpenSSL" decided 4 8 "^$ours$theirs$ours$" ./loader-on-ours ./ours.so ./host.so ./ours.so
check "OpenSSL, then standalone" decided 4 4 "^$theirs$ours$" ./loader-on-ours ./host.so ./ours.so

"${CC:-cc}" -shared -Wl,-soname,libcrypto.so.3 -Wl,--whole-archive "$("${CC:-cc}" -print-file-name=libcrypto.a)" \
	-Wl,--no-whole-archive -o libcrypto.so.3
plugin unversioned ./libcrypto.so.3 "-Wl,-rpath,$WORK"
check "a libcrypto without versions" decided 4 0 "^$theirs$" "${preload[@]}" ./loader ./unversioned.so

# The linker drops libssl when we supply all that the program takes from it.
cat >dropped.c <<'C'
#include <openssl/ssl.h>
int main(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    return context == NULL || X509_STORE_get0_objects(SSL_CTX_get_cert_store(context)) == NULL;
}
C
compile dropped.c -Wl,--as-needed "${OURS[@]}" "${HOST[@]}" -o dropped
check "linked ahead of a libssl that the linker dropped" ./dropped

# It drops libcrypto too when we supply everything, unless it is told as docs/linking.md says.
cat >which.c <<'C'
#include <openssl/crypto.h>
#include <stdio.h>
int main(void) { return puts(OpenSSL_version(OPENSSL_VERSION)) < 0; }
C
compile which.c -Wl,--as-needed "${OURS[@]}" "${HOST[@]}" -o which
check "under --as-needed, OpenSSL can be dropped whole" prints ^libx509check ./which
compile which.c -Wl,--as-needed,--push-state,--no-as-needed "${OURS[@]}" "${HOST[@]}" -Wl,--pop-state -o which
check "the documented options keep it" prints ^OpenSSL ./which

check "without OpenSSL, a preload starts no thread" prints "^Threads:\s*1$" "${preload[@]}" cat /proc/self/status
check "and does nothing, whatever the settings" test "$(X509CHECK_POLICY=bad X509CHECK_LOG=stderr "${preload[@]}" /bin/echo x 2>&1)" = x
summarize modes
