#!/usr/bin/env bash
# Debian's client libraries with this library in OpenSSL's place, against a server on OpenSSL. Each is driven by a
# program of Debian's, or by a small one in callers/.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/daemons.sh"
. "$(dirname "$0")/../support/relinked.sh"
. "$(dirname "$0")/../support/debian.sh"
# shellcheck source=../support/listener.sh
. "$ROOT/ctests/support/listener.sh"

# build NAME LIBRARIES...
build() {
	compile -isystem "$usr/include" -isystem "$usr/include/$multiarch" "$ROOT/ctests/heavy/callers/$1.c" -L"$lib" "${@:2}" -o "$1"
}

build libevent -l:libevent_openssl-2.1.so.7 -l:libevent_core-2.1.so.7 -lssl -lcrypto
with_libevent() { exec "${relinked[@]}" ./libevent "$listener"; }
try_client libevent http 'GET /' 'the page' 'self.signed certificate in' 'IP address mismatch'

build libmariadb -lmariadb
with_libmariadb() { exec "${relinked[@]}" ./libmariadb "$listener"; }
try_client libmariadb mysql the-user '' 'self.signed certificate in' 'Validation of SSL server certificate failed'

build libnats -lnats
with_libnats() { exec "${relinked[@]}" ./libnats "nats://127.0.0.1:$listener"; }
try_client libnats nats CONNECT '' 'self.signed certificate in' 'mismatch'

build libwebsockets -lwebsockets
with_libwebsockets() { exec "${relinked[@]}" ./libwebsockets "$listener"; }
try_client libwebsockets http 'GET /' 'the page' 'tls=invalidca|self.signed' 'tls=hostname|mismatch'

with_librabbitmq() {
	exec "${relinked[@]}" "$usr/bin/amqp-publish" --url "amqps://127.0.0.1:$listener" --ssl --cacert root.pem -r a -b b
}
try_client librabbitmq plain AMQP '' 'opening socket' 'opening socket'

with_librdkafka() {
	exec "${relinked[@]}" "$usr/bin/kcat" -L -b "127.0.0.1:$listener" -X security.protocol=ssl -X ssl.ca.location=root.pem \
		-X ssl.endpoint.identification.algorithm=https
}
try_client librdkafka plain rdkafka '' 'certificate verify failed' 'certificate verify failed'

with_libserf() {
	exec "${relinked[@]}" "$usr/bin/svn" info --non-interactive --config-dir svn \
		--config-option servers:global:ssl-authority-files=root.pem "https://127.0.0.1:$listener/"
}
try_client libserf http 'OPTIONS /' '' 'issuer is not trusted' 'issued for a different hostname'

port=$listener
with_libmosquitto() { exec "${relinked[@]}" "$usr/bin/mosquitto_pub" -d -h 127.0.0.1 -p "$port" --cafile root.pem -q 1 -t a -m b; }
try_client libmosquitto plain MQTT '' 'certificate verify failed' 'host name verification failed'

with_libpaho() { exec "${relinked[@]}" "$usr/bin/paho_cs_pub" -v -c "ssl://127.0.0.1:$port" --cafile root.pem -q 1 -t a -m b; }
try_client libpaho plain MQ '' 'Connect failed' 'Connect failed'

port=$(free_port)
printf '%s\n' "listener $port 127.0.0.1" 'allow_anonymous true' 'certfile server-chain.pem' 'keyfile server.key' >mosquitto.conf
"$usr/sbin/mosquitto" -c mosquitto.conf 2>/dev/null &
wait_for_port "$port"
check "libmosquitto: a message reaches a broker" prints 'received PUBACK' with_libmosquitto
check "libpaho: a message reaches a broker" prints 'Message delivered|Connected' with_libpaho
summarize libraries
