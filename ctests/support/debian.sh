# shellcheck shell=bash
# Debian's clients, servers and libraries, unpacked and ready to run in WORK. Source it after daemons.sh and relinked.sh.

usr=$("$ROOT/scripts/unpack.sh" apache2-utils axel fetchmail irssi isync links2 lua-sec lua5.4 monitoring-plugins-basic \
	rsyslog-openssl socat w3m wrk dovecot-imapd lighttpd-mod-openssl memcached mosquitto pgbouncer amqp-tools kcat \
	libevent-dev libevent-openssl-2.1-7 libmariadb-dev libmariadb3 libnats-dev libwebsockets-dev mosquitto-clients \
	paho.mqtt.c-examples subversion)/usr
syslog_ng=$(debian syslog-ng-core usr)
multiarch=$(uname -m)-linux-gnu
# shellcheck disable=SC2034 # for the scripts that source this
lib=$usr/lib/$multiarch
LD_LIBRARY_PATH=$(printf '%s:' {"$usr","$syslog_ng"}/{.,..}/lib/"$multiarch")$syslog_ng/lib/syslog-ng${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
export LD_LIBRARY_PATH HOME=$WORK
cd "$WORK" || exit
install -m 644 "$FIXTURES"/{root.pem,server.key,server-chain.pem} .

# with_module FOLDER NAME: makes `modules` a view of the folder, in which this module is relinked.
with_module() {
	rm -rf modules && mkdir modules && ln -s "$1"/* modules && rm "modules/$2" && relink "$1/$2" "modules/$2"
}
