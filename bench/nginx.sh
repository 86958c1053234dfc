#!/usr/bin/env bash
# Prints Debian's nginx with one worker, as it comes and relinked, under Debian's wrk on loopback.
# On OpenSSL, wrk is slower than the relinked worker, and hides its gain. So a second table has wrk relinked for both.
#
# usage: [ROUNDS=n] nginx.sh
. "$(dirname "$0")/common.sh"
. "$(dirname "$0")/../ctests/support/daemons.sh"

usr=$(debian wrk usr)
cd "$WORK"
"$OUT/x509check" relink "$NGINX" -o relinked >/dev/null
"$OUT/x509check" relink "$usr/bin/wrk" -o relinked-wrk >/dev/null
echo hello >small
head -c 10M /dev/urandom >large

# start BINARY: sets `worker`, and the ports `fresh`, `fresh_rsa` and `resuming`.
start() {
	fresh=$(free_port) fresh_rsa=$(free_port) resuming=$(free_port)
	local ec="ssl_certificate $FIXTURES/server-chain.pem; ssl_certificate_key $FIXTURES/server.key;"
	cat >conf <<-CONF
		daemon off; master_process off; pid pid; events {}
		http {
			$(printf '%s_temp_path temp;\n' client_body proxy fastcgi uwsgi scgi)
			root .; ssl_protocols TLSv1.3; ssl_ecdh_curve X25519; ssl_session_cache off; ssl_session_tickets off;
			log_format resumed \$ssl_session_reused; access_log resumed resumed buffer=1m;
			server { listen 127.0.0.1:$fresh ssl; $ec }
			server { listen 127.0.0.1:$fresh_rsa ssl; ${ec//\/server/\/server-rsa} }
			server { listen 127.0.0.1:$resuming ssl; $ec ssl_session_tickets on; }
		}
	CONF
	: >resumed
	"$1" -p "$WORK" -c conf -e errors &
	worker=$!
	wait_for_port "$resuming"
}

# load BINARY ROW PORT_NAME FILE MARK WRK_OPTIONS...: nine in ten connections must have this $ssl_session_reused.
load() {
	local before after report requests
	start "$1"
	read -r before _ <"/proc/$worker/schedstat"
	report=$(LD_LIBRARY_PATH=$usr/lib/$(uname -m)-linux-gnu "$wrk" -t 1 -d 3 "${@:6}" "https://127.0.0.1:${!3}/$4")
	read -r after _ <"/proc/$worker/schedstat"
	kill "$worker" && wait "$worker"
	if grep -E 'errors|Non-2xx' <<<"$report" >&2; then return 1; fi
	requests=$(wc -l <resumed)
	[ $(($(grep -cxF "$5" resumed) * 10)) -gt $((requests * 9)) ] || { echo "$2: the wrong kind of handshake" >&2 && return 1; }
	awk -v row="$2" '/^Requests\/sec/ { printf "%s: time for each\t%.0f\n", row, 1e9 / $2 }' <<<"$report"
	printf "%s: the worker's CPU\t%d\n" "$2" $(((after - before) / requests))
}

# compare ARGUMENTS of load...
compare() {
	column original load "$NGINX" "$@"
	column relinked load ./relinked "$@"
}

for wrk in "$usr/bin/wrk" ./relinked-wrk; do
	for _ in $rounds; do
		compare "a new connection, P-256" fresh small . -c 16 -H 'Connection: close'
		compare "a new connection, RSA 2048" fresh_rsa small . -c 16 -H 'Connection: close'
		compare "a resumed connection" resuming small r -c 16 -H 'Connection: close'
		compare "a file of 10 MiB" fresh large . -c 4
	done >figures
	echo "Under $(basename "$wrk"):"
	table <figures
done
