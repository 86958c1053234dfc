#!/usr/bin/env bash
# Debian's nginx and HAProxy, unmodified and preloaded, in front of a server whose certificate has only a common name.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/daemons.sh"

cd "$WORK"
tls_server server
good=$port
tls_server cn-only
cn_only=$port
preloaded=(env LD_PRELOAD="$LIBRARY" X509CHECK_LOG=log)

# logs PATTERN STATUS NAME: the proxy answers so, and adds a matching line to the log.
logs() {
	: >log
	proxy_answers "${@:2}" && cat log && grep -Eq "$1" log
}

refusal='"mode":"hosted","policy":"rfc9525".*"reference":"www.example.com","verdict":"refuse","rule":"subject_fallback"'
audit=${refusal/refuse/audit}

routes="good $good
cn $cn_only"
nginx_proxy "$routes" "${preloaded[@]}"
check "nginx: with no policy, a common name passes" logs '"verdict":"match","rule":"subject"' 200 cn
stop_daemon
nginx_proxy "$routes" "${preloaded[@]}" X509CHECK_POLICY=rfc9525
check "nginx: a good server passes" logs '"verdict":"match","rule":"exact"' 200 good
check "nginx: a common name is refused, and logged" logs "\"program\":\"nginx\",$refusal" 502 cn
mv log rotated
install -m 666 /dev/null log
check "nginx: the log follows rotation" logs "$refusal" 502 cn
stop_daemon
rm log
printf '%s\n' '[nginx]' X509CHECK_{POLICY=rfc9525,AUDIT=1,LOG=log} >conf
nginx_proxy "$routes" env -i LD_PRELOAD="$LIBRARY" X509CHECK_CONFIG=conf
check "nginx: an audit from the settings file" logs "$audit" 200 cn
stop_daemon

# HAProxy compares names itself, so the policy reaches it through the server name that it sends.
routes="good $good verify required sni str(www.example.com)
cn $cn_only verify required sni str(www.example.com)"
haproxy_proxy "$routes" "${preloaded[@]}"
check "HAProxy: with no policy, a common name passes" proxy_answers 200 cn
stop_daemon
for required in known 1; do
	haproxy_proxy "$routes" "${preloaded[@]}" X509CHECK_POLICY=rfc9525 X509CHECK_REQUIRE_NAME=$required
	check "HAProxy, $required: a good server passes" logs '"verdict":"match","rule":"exact"' 200 good
	check "HAProxy, $required: a common name is refused, and logged" logs "\"program\":\"haproxy\",$refusal" 503 cn
	stop_daemon
done
haproxy_proxy "$routes" "${preloaded[@]}" X509CHECK_POLICY=rfc9525 X509CHECK_REQUIRE_NAME=known X509CHECK_AUDIT=1
check "HAProxy: an audit is logged" logs "$audit" 200 cn
stop_daemon
check "neither lost a line" test -z "$(grep -s libx509check nginx.errors haproxy.errors)"
summarize daemons
