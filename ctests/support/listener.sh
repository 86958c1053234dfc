# shellcheck shell=bash
# Tries clients on listener.py, which waits on the port `listener`. Source it after debian.sh.

# leaf NAME ISSUER COMMON-NAME ALTERNATIVE-NAMES
leaf() {
	openssl req -new -x509 -key server.key -subj "/CN=$3" -addext "subjectAltName=$4" -addext basicConstraints=CA:FALSE \
		-CA "$FIXTURES/$2.pem" -CAkey "$FIXTURES/$2.key" | cat - "$FIXTURES/$2.pem" >"$1.pem"
}
# Some clients look for an address only among the DNS names, or only in the common name.
leaf good intermediate 127.0.0.1 DNS:127.0.0.1,IP:127.0.0.1
leaf untrusted stranger 127.0.0.1 DNS:127.0.0.1,IP:127.0.0.1
leaf misnamed intermediate wrong.test DNS:wrong.test,IP:127.0.0.2

mkfifo listening
/usr/bin/python3 "$ROOT/ctests/support/listener.py" >listening 2>listener.errors &
# shellcheck disable=SC2034 # for the scripts that source this
read -r listener <listening

# meets CERTIFICATE VERSION PROTOCOL CLIENT HEARD SAID: the listener's verdict matches HEARD, and the output of the function
# CLIENT matches SAID. The function ends in `exec`, since some clients would try for ever.
meets() {
	local client status=1 library=rustls
	[ -z "${ORACLE:-}" ] || library=openssl
	echo "$1 $2 $3" >peer
	rm -f heard && : >heard && : >said
	"$4" </dev/null >said 2>&1 &
	client=$!
	for _ in $(seq 600); do
		if [ -s heard ] && { [ -z "$6" ] || grep -aEiq "$6" said; }; then status=0 && break; fi
		# A client that has ended gets one more second to be heard.
		kill -0 $client 2>/dev/null || ((++status < 20)) || break
		sleep 0.05
	done
	# A gentler signal would interrupt a handshake, after which rsyslog skips its name check.
	kill -KILL $client 2>/dev/null
	wait $client
	cat heard && tail -n 20 said | cat -v
	[ $status = 0 ] && head -n 1 heard | grep -E "^$library $5" && { [ "$1" = good ] || ! grep heard heard; }
}

# try_client NAME PROTOCOL WORDS SUCCESS UNTRUSTED MISNAMED: the function with_NAME sends WORDS to a good server, and nothing
# to the others. The last three are patterns for what it prints. With no last one, it is known to check no name.
try_client() {
	local version
	for version in 1.2 1.3; do
		check "$1, TLS $version: a verified exchange" meets good $version "$2" "with_$1" "heard .*$3" "$4"
		check "$1, TLS $version: a stranger is refused" meets untrusted $version "$2" "with_$1" left "$5"
		[ $# = 5 ] || check "$1, TLS $version: a wrong name is refused" meets misnamed $version "$2" "with_$1" left "$6"
	done
}
