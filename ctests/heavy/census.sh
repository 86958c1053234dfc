#!/usr/bin/env bash
# Which of 45 users of OpenSSL in Debian `x509check relink` can bind, and which it cannot.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/find_postgres.sh"
. "$(dirname "$0")/../support/daemons.sh"
. "$(dirname "$0")/../support/relinked.sh"
. "$(dirname "$0")/../support/debian.sh"

more=$("$ROOT/scripts/unpack.sh" apache2-bin libneon27 libnet-ssleay-perl libruby3.1 ncat php8.2-cli postfix siege stunnel4 unbound)/usr
system=/usr/lib/$multiarch
# library NAME [FOLDER]: one that is installed is not unpacked.
library() {
	if [ -e "${2:-$lib}/$1" ]; then echo "${2:-$lib}/$1"; else echo "$system/$1"; fi
}
linking=(
	"$usr"/bin/{ab,axel,fetchmail,irssi,links2,mbsync,memcached,socat,w3m,wrk} "$usr"/sbin/{mosquitto,pgbouncer}
	"$usr"/lib/{dovecot/modules/libssl_iostream_openssl.so,lighttpd/mod_openssl.so,nagios/plugins/check_http}
	"$lib"/{lua/5.4/ssl.so,rsyslog/lmnsd_ossl.so} "$syslog_ng"/lib/syslog-ng/libsyslog-ng-*.so.0 "$NGINX" "$POSTGRES/postgres"
	"$(command -v redis-cli)" "$(command -v redis-check-rdb)" "$(/usr/bin/python3 -c 'import _ssl; print(_ssl.__file__)')"
)
for name in curl.so.4 event_openssl-2.1.so.7 mariadb.so.3 mosquitto.so.1 nats.so.3.4 paho-mqtt3cs.so.1 pq.so.5 rabbitmq.so.4 \
	rdkafka.so.1 serf-1.so.1 websockets.so.17; do
	linking+=("$(library "lib$name")")
done
lacking=(
	"$HAPROXY" "$more"/bin/{ncat,php8.2,siege,stunnel4} "$more/sbin/unbound" "$more"/lib/{apache2/modules/mod_ssl.so,postfix/libpostfix-tls.so}
	"$more/lib/$multiarch"/{libneon.so.27,perl5/*/auto/Net/SSLeay/SSLeay.so,ruby/*/openssl.so}
)

links() { rm -f copy && "$OUT/x509check" --json relink "$1" -o copy | jq -e '.written and .missing == []'; }
lacks() { rm -f copy && { "$OUT/x509check" --json relink "$1" -o copy || true; } | jq -e '.missing != []' && [ ! -e copy ]; }
for file in "${linking[@]}"; do
	check "${file##*/} links" links "$file"
done
check "$passed of $((${#linking[@]} + ${#lacking[@]})) link: at least 30" test "$passed" -ge 30
for file in "${lacking[@]}"; do
	check "${file##*/} lacks some functions, as docs/programs.md says" lacks "$file"
done
summarize census
