# shellcheck shell=bash
# Debian's nginx and HAProxy as proxies, and TLS servers for them, all on loopback. Source it after common.sh.

# debian PACKAGE PATH: prints where a file of an unpacked package is.
debian() {
	local folder
	folder=$("$ROOT/scripts/unpack.sh" "$1") && echo "$folder/$2"
}
NGINX=$(debian nginx usr/sbin/nginx)
HAPROXY=$(debian haproxy usr/sbin/haproxy)
HAPROXY_LIBRARIES=$(debian haproxy "usr/lib/$(uname -m)-linux-gnu")
# Their workers drop root.
chmod 755 "$WORK"

# tls_server CERTIFICATE [OPTIONS...]: sets `port`.
tls_server() {
	port=$(free_port)
	openssl s_server -quiet -www -accept "127.0.0.1:$port" -cert "$FIXTURES/$1.pem" -key "$FIXTURES/$1.key" \
		-cert_chain "$FIXTURES/intermediate.pem" "${@:2}" </dev/null >/dev/null 2>&1 &
	wait_for_port "$port"
}

# nginx_proxy ROUTES COMMAND...: starts nginx through the command, and sets `proxy` to its port and `daemon` to its
# process. Each line of ROUTES is "NAME PORT DIRECTIVES", and /NAME leads to that TLS server.
nginx_proxy() {
	local name upstream directives folder
	proxy=$(free_port)
	folder=$(mktemp -d -p "$WORK")
	{
		echo "daemon off; worker_processes 2; pid pid; error_log $WORK/nginx.errors; events {} http { access_log off;"
		printf '%s_temp_path temp;\n' client_body proxy fastcgi uwsgi scgi
		echo "proxy_ssl_verify on; proxy_ssl_verify_depth 2; proxy_ssl_trusted_certificate $FIXTURES/root.pem;"
		echo "proxy_ssl_name www.example.com; proxy_ssl_session_reuse off; server { listen 127.0.0.1:$proxy;"
		while read -r name upstream directives; do
			echo "location /$name { proxy_pass https://127.0.0.1:$upstream; $directives }"
		done <<<"$1"
		echo "} }"
	} >"$folder/conf"
	"${@:2}" "$NGINX" -p "$folder" -c conf -e "$WORK/nginx.errors" &
	daemon=$!
	wait_for_port "$proxy"
}

# haproxy_proxy ROUTES COMMAND...: the same, with options of HAProxy's `server` line. As root, it enters a chroot.
haproxy_proxy() {
	local name upstream options folder
	proxy=$(free_port)
	folder=$(mktemp -d -p "$WORK")
	{
		printf '%s\n' global 'maxconn 100' 'nbthread 2'
		[ "$(id -u)" != 0 ] || printf '%s\n' "chroot $folder" 'user nobody' 'group nogroup'
		printf '%s\n' defaults 'mode http' 'retries 0' 'timeout '{connect,client,server}' 30s'
		printf '%s\n' 'frontend front' "bind 127.0.0.1:$proxy" 'use_backend %[path,field(2,/)]'
		while read -r name upstream options; do
			printf '%s\n' "backend $name" "server one 127.0.0.1:$upstream ssl ca-file $FIXTURES/root.pem $options"
		done <<<"$1"
	} >"$folder/conf"
	LD_LIBRARY_PATH=$HAPROXY_LIBRARIES "${@:2}" "$HAPROXY" -db -f "$folder/conf" 2>>"$WORK/haproxy.errors" &
	daemon=$!
	wait_for_port "$proxy"
}

stop_daemon() {
	kill "$daemon"
	wait "$daemon" || true
}

# proxy_answers STATUS NAME
proxy_answers() {
	prints "^$1\$" curl --silent --max-time 60 --output /dev/null --write-out '%{http_code}' "http://127.0.0.1:$proxy/$2"
}
