#!/usr/bin/env bash
# x509check_explain, X509CHECK_EXPLAIN and the log line of a chain that fails, standalone.
. "$(dirname "$0")/../support/common.sh"

# Our own headers, since a later host's would ask for functions that we lack.
HOST_HEADERS=(-I"$ROOT/include/x509check")
compile "$ROOT/ctests/hosted/explain.c" "${OURS[@]}" -o "$WORK/explain"

# says PATTERN COMMAND...: the output, as one line with ~ for each newline, matches.
says() {
	local output
	output=$("${@:2}" 2>&1 | tr '\n' '~') && echo "$output" && grep -Eq -- "$1" <<<"$output"
}

# only_stderr SETTING ARGUMENTS...
only_stderr() {
	{ env "$1" "$WORK/explain" "${@:2}" >/dev/null; } 2>&1
	echo end
}

check "the facts, the chain and the trust file" \
	says '\(error 48\)~  why: .*DNS:example.com.*excludes~  fix: .*2 .*Example Root \(trusted\).*root.pem \(1 certificate\)~$' \
	valgrind --quiet --error-exitcode=99 --leak-check=full --errors-for-leak-kinds=definite \
	"$WORK/explain" refuse root.pem "server barred"
check "a context that is used again forgets its error" says 'error 20.*~result 1~no error~$' \
	"$WORK/explain" refuse root.pem server "server intermediate"
check "a trust file that is not there" says 'why: [^~]*nowhere.pem could not be loaded' \
	"$WORK/explain" refuse nowhere.pem "server intermediate"
check "inside the callback" says '^x509check: .*error 20.*~result 0~' "$WORK/explain" callback root.pem server
check "the application's own error" says 'error 50\)~  why: [^~]*callback' \
	"$WORK/explain" callback root.pem "server intermediate"

check "nothing is printed unasked" says '^end~$' only_stderr X509CHECK_EXPLAIN=0 refuse root.pem server
check "nor for a valid chain" says '^end~$' only_stderr X509CHECK_EXPLAIN=1 refuse root.pem "server intermediate"
check "X509CHECK_EXPLAIN" says '^x509check: certificate 0 .*Example Intermediate.*root.pem[^~]*~end~$' \
	only_stderr X509CHECK_EXPLAIN=1 refuse root.pem server
check "one log line, with the sentence" \
	says '^\{[^~]*"kind":"chain"[^~]*"verdict":"refuse","rule":"excluded_violation"[^~]*excludes[^~]*~end~$' \
	only_stderr X509CHECK_LOG=stderr refuse root.pem "server barred"
check "an error that the callback overrides" says '^\{[^~]*"verdict":"unverified"[^~]*Example Intermediate[^~]*~end~$' \
	only_stderr X509CHECK_LOG=stderr forgive root.pem server
summarize explain
