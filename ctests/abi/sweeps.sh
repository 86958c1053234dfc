# shellcheck shell=bash
# Two sweeps over the C tests, for run.sh: what each call does to the error queue, and which exports no test calls.

SWEEPS=$WORK/sweeps
mkdir "$SWEEPS"

# Builds watcher.c for every function but the few whose arguments or result are not passed like a long.
build_watcher() {
	grep -Ehv '^(#|extern|\}|/\*)' "$ROOT"/include/x509check/openssl/generated_*.h | tr -d '\n' | tr ';' '\n' |
		grep -Ev '^typedef|^OSSL_PARAM |\.\.\.|double' | awk -v folder="$SWEEPS" '{
			match($0, /[A-Za-z0-9_]+\([^*]/)
			name = substr($0, RSTART, RLENGTH - 2)
			type = substr($0, 1, RSTART - 1)
			kind = type ~ /\*|_cb|func|_fn/ ? "POINTER" : type == "void " ? "VOID" : type ~ /long|size_t|64|time_t/ ? "LONG" : "INT"
			print "WATCH(" name ", " kind ")" >folder "/watched.h"
			print "--wrap=" name >folder "/wraps"
		}'
	compile -I"$SWEEPS" -c "$ROOT/ctests/abi/watcher.c" -o "$SWEEPS/watcher.o"
}

# keeps_the_queue OBJECT: in this test, standalone, a call that succeeds adds no error, and no call empties the queue.
keeps_the_queue() {
	local function place result effect status=0
	# As in OpenSSL, these may empty the queue.
	local clearing='SSL_(do_handshake|accept|connect|(read|peek|write)(_ex)?|shutdown)|BIO_((read|write)(_ex)?|gets|puts|ctrl)'
	clearing+='|OPENSSL_(thread_stop|cleanup)|X509_STORE_set_default_paths|SSL_CTX_set_default_verify_paths'
	clearing+='|SSL_(CTX_)?use_certificate_chain_file|SSL_CONF_cmd'
	# SSL_build_cert_chain has a flag that asks for it.
	clearing+='|SSL_(CTX_)?ctrl'
	# These fail with 1, or say goodbye to a peer that may have gone.
	local adding='SSL_(CTX_)?set_alpn_protos|BIO_free_all'
	compile "$1" "$SWEEPS/watcher.o" -no-pie "-Wl,@$SWEEPS/wraps" "${OURS[@]}" -o "$WORK/watched" &&
		TEST_MODE=standalone WATCH_LOG=$WORK/watch.log timeout 900 "$WORK/watched" && [ -s "$WORK/watch.log" ] || return
	while read -r function place result effect; do
		echo "$(addr2line -se "$WORK/watched" "$place"): $function, with a $result result, $effect" && status=1
	done < <(
		grep -E ' (positive|void) (adds|replaces)$| clears$' "$WORK/watch.log" | grep -Ev "^($clearing) .* clears$|^($adding) .* adds$"
	)
	return $status
}

# note_calls OBJECT: what it imports, and the names that it could look up at run time.
note_calls() {
	{ nm -u "$1" | awk '{ print $2 }' && strings -d "$1"; } >"$(mktemp "$SWEEPS/calls.XXXXXX")"
}

# The tests of our own API have scripts of their own, and need our headers, whatever OpenSSL is chosen.
every_export_is_tested() {
	# shellcheck disable=SC2034 # for compile
	local name HOST_HEADERS=()
	for name in api explain; do
		compile -I"$ROOT/include/x509check" -DWITH_IDENTITY_LISTS -c "$ROOT/ctests/hosted/$name.c" -o "$WORK/own.o" || return
		note_calls "$WORK/own.o"
	done
	# shellcheck disable=SC2016 # the backquotes are Markdown's
	sed -n 's/^| `\(.*\)` | Rust |.*/\1/p' "$ROOT/docs/api.md" | sort >"$WORK/working"
	[ -s "$WORK/working" ] && ! sort -u "$SWEEPS"/calls.* | comm -23 "$WORK/working" - | sed 's/^/no C test calls /' | grep .
}
