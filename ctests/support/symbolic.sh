# shellcheck shell=bash
# A host that calls its own functions directly, as upstream builds do.

# Sets SYMBOLIC to a folder for LD_LIBRARY_PATH. Unless OPENSSL_PREFIX is such a host already, the
# system's static libcrypto is linked into one.
find_symbolic_host() {
	SYMBOLIC=${OPENSSL_PREFIX:+$OPENSSL_PREFIX/lib}
	if [ -z "$SYMBOLIC" ]; then
		SYMBOLIC=$WORK/symbolic
		mkdir "$SYMBOLIC"
		echo 'OPENSSL_3.0.0 { global: *; };' >"$SYMBOLIC/versions"
		"${CC:-cc}" -shared -Wl,-Bsymbolic,-soname,libcrypto.so.3 -Wl,--version-script="$SYMBOLIC/versions" \
			-Wl,--whole-archive "$("${CC:-cc}" -print-file-name=libcrypto.a)" -Wl,--no-whole-archive -o "$SYMBOLIC/libcrypto.so.3"
	fi
	[[ $(readelf -rW "$SYMBOLIC"/libcrypto.so.[0-9]) != *" X509_verify_cert"* ]]
}
