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

# table COMMAND...: runs the cases on standard input, each STATUS|PATTERN|MORE ARGUMENTS.
table() {
	local status pattern arguments words
	while IFS='|' read -r status pattern arguments; do
		read -ra words <<<"$arguments"
		check "${*:2} $arguments: $pattern" says "$status" "$pattern" "$@" "${words[@]}" </dev/null
	done
}

# lacks PATTERN COMMAND...: the command gives a verdict, and no line of its output matches.
lacks() {
	local status=0 output
	output=$("${@:2}" 2>&1) || status=$?
	echo "$output"
	[ "$status" -lt 2 ] && ! grep -Eq -- "$1" <<<"$output"
}

# on_terminal COMMAND...: runs it on a terminal, and types $TYPED at a password prompt.
on_terminal() {
	TERM=xterm python3 "$ROOT/ctests/command/terminal.py" "$@"
}

# from_text OUTPUT SOURCE OPTIONS...
from_text() {
	compile -x c - -x none -o "$1" "${@:3}" <<<"$2"
}

# in_work: moves to the scratch folder, with a copy of the command's fixtures.
in_work() {
	cp "$FIXTURES"/command/* "$FIXTURES"/{server-chain,server-rsa-chain,client,client-chain}.pem "$FIXTURES/client.key" "$WORK"
	cd "$WORK" || exit
}

# shellcheck disable=SC2034 # for the scripts that source this
CA=$'basicConstraints=critical,CA:TRUE\nkeyUsage=critical,keyCertSign,cRLSign'

# mint NAME ISSUER SUBJECT EXTENSIONS [OPTIONS of openssl x509...]: as the recipes' issue, for what
# depends on a port or belongs to one test.
mint() {
	local signer=(-CA "$2.pem" -CAkey "$2.key")
	[ "$1" != "$2" ] || signer=(-key "$1.key")
	[ -e "$1.key" ] || openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$1.key"
	openssl req -new -key "$1.key" -subj "$3" -utf8 |
		openssl x509 -req "${signer[@]}" -days 30 -extfile <(echo "$4") -out "$1.pem" "${@:5}" 2>mint.log ||
		{ cat mint.log && return 1; }
}

# start_server FILE: starts server.py on $port. What FILE holds decides how it treats each connection.
start_server() {
	port=$(free_port)
	python3 "$ROOT/ctests/command/server.py" "$port" "$1" &
	wait_for_port "$port"
}
