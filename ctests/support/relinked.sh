# shellcheck shell=bash
# For tests of Debian's programs with this library in OpenSSL's place. Source it after common.sh.
# With ORACLE=1 they stay on OpenSSL, which proves the expectations.

# A copy that any user can run.
chmod 755 "$WORK"
mkdir "$WORK/bin"
cp "$OUT/x509check" "$OUT/libx509check.so" "$WORK/bin"
relinked=(env XDG_CACHE_HOME="$WORK/cache" "$WORK/bin/x509check" run --standalone --quiet --)
# shellcheck disable=SC2034 # for the scripts that source this
[ -z "${ORACLE:-}" ] || relinked=(env)

# relink FILE COPY
relink() {
	if [ -n "${ORACLE:-}" ]; then cp "$1" "$2"; else "$WORK/bin/x509check" relink "$1" -o "$2" >/dev/null; fi
}

# is_relinked MAPS: the process with this list of mappings has our library, and no libssl.
is_relinked() {
	[ -n "${ORACLE:-}" ] || { grep libx509check "$1" && ! grep 'libssl\.so' "$1"; }
}

# revoke CERTIFICATE...: prints the CRLs of both CAs, with these certificates revoked.
revoke() {
	local name ca=(openssl ca -config "$WORK/ca.conf" -cert "$FIXTURES/intermediate.pem" -keyfile "$FIXTURES/intermediate.key")
	printf '[ca]\ndefault_ca=ca\ndatabase=%s\ndefault_md=sha256\ndefault_crl_days=30\nunique_subject=no\n' "$WORK/index" >"$WORK/ca.conf"
	: >"$WORK/index"
	for name; do "${ca[@]}" -revoke "$FIXTURES/$name.pem" 2>/dev/null; done
	"${ca[@]}" -gencrl 2>/dev/null && cat "$FIXTURES/root-crl.pem"
}

# ocsp_index STATUS CERTIFICATE...: prints lines for `openssl ocsp -index`. The status is V or R.
ocsp_index() {
	local name when=
	[ "$1" = V ] || when=240102030405Z
	for name in "${@:2}"; do
		printf '%s\t491231000000Z\t%s\t%s\tunknown\t/CN=%s\n' "$1" "$when" \
			"$(openssl x509 -in "$FIXTURES/$name.pem" -noout -serial | cut -d= -f2)" "$name"
	done
}
# shellcheck disable=SC2034 # for the scripts that source this
OCSP_SIGNER=(-CA "$FIXTURES/intermediate.pem" -rsigner "$FIXTURES/intermediate.pem" -rkey "$FIXTURES/intermediate.key" -ndays 1)
