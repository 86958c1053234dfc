# shellcheck shell=bash
# Shared by the tests of the x509check command, after common.sh.

PATH=$OUT:$PATH
unset SSL_CERT_FILE SSL_CERT_DIR NO_COLOR
cd "$FIXTURES/command" || exit

# says STATUS PATTERN COMMAND...: the command exits with STATUS, and a line of its output matches.
says() {
	local status=0 output
	output=$("${@:3}" 2>&1) || status=$?
	printf '%s\nexit status %s\n' "$output" "$status"
	[ "$status" = "$1" ] && grep -Eq -- "$2" <<<"$output"
}

# json STATUS FILTER ARGUMENTS...: x509check exits with STATUS, and jq's FILTER holds for its JSON.
json() {
	local status=0 output
	output=$(x509check --json "${@:3}") || status=$?
	printf '%s\nexit status %s\n' "$output" "$status"
	[ "$status" = "$1" ] && [ "$(jq "$2" <<<"$output")" = true ]
}
