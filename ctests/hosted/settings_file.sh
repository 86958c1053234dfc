#!/usr/bin/env bash
# The settings file. The system's /etc is never written: the default path is tried under a private root.
. "$(dirname "$0")/../support/common.sh"

cd "$WORK"
chmod 755 .
compile "$ROOT/ctests/hosted/habits.c" "${HOST[@]}" -o daemon
ln -s daemon alias
ln -s . here
program=./daemon

# ask [VARIABLE=VALUE]...: prints 1 if a common name matches under the file `conf`, and 0 if not.
ask() {
	env LD_PRELOAD="$LIBRARY" X509CHECK_CONFIG=conf "$@" "$program" forget chdir=/ check
}

# gives RESULT TEXT [VARIABLE=VALUE]...: with that text in the file, the result is all that is printed.
gives() {
	printf '%b' "$2" >conf
	is "$1" "${@:3}"
}

is() {
	local output
	output=$(ask "${@:2}" 2>&1) && echo "$output" && [ "$output" = "$1" ]
}

# refuses PATTERN TEXT [VARIABLE=VALUE]...
refuses() {
	printf '%b' "$2" >conf
	ask "${@:3}" >out 2>errors && cat out errors && grep -qx 0 out && [ "$(wc -l <errors)" = 1 ] && grep -Eq -- "$1" errors
}

strict=X509CHECK_POLICY=rfc9525
while IFS='|' read -r result what text; do
	check "$what" gives "$result" "$text"
done <<CASES
1|an empty file|
0|a setting|$strict\n
0|no last line end|$strict
0|CRLF|# a\r\n$strict\r\n
0|CR|# a\r$strict\r
0|a byte-order mark|\xef\xbb\xbf$strict\n
0|a mark in the middle of joined files|# a\n\xef\xbb\xbf$strict\n
0|a comment in Latin-1|# caf\xe9\n$strict\n
0|spaces of every kind| \tX509CHECK_POLICY\xc2\xa0= rfc9525 \xe2\x80\x8b\n\n\x1a
0|quotes|X509CHECK_POLICY="rfc9525" # why
0|curly quotes|X509CHECK_POLICY=\xe2\x80\x9crfc9525\xe2\x80\x9d
0|a comment after the value|$strict ; why
0|export|export $strict
0|a short name in lower case|policy = rfc9525
1|comments|#$strict\n  ; $strict\n
1|the last line wins|$strict\nX509CHECK_POLICY=compat
0|the program's section|[daemon]\n$strict
0|a section by path|[ $(realpath daemon) ] # why\n$strict
0|a section by a path with a link in it|[$WORK/here/daemon]\n$strict
0|a setting in a comment after another|$strict # not policy=compat
0|another word for everyone|[general]\n$strict
1|another program's section|[nginx]\n$strict
1|a section by another path|[/usr/sbin/daemon]\n$strict
1|a section over the common part|$strict\n[daemon]\nX509CHECK_POLICY=compat
1|an empty value restores the default|$strict\n[daemon]\nX509CHECK_POLICY=
0|a section for everyone|[nginx]\n[Global]\n$strict
1|which does not outrank the program's own|[daemon]\npolicy=compat\n[*]\n$strict
CASES
for encoding in UTF-16 UTF-16LE UTF-16BE UTF-32 UTF-32LE UTF-32BE; do
	printf '# für alle\r\n[daemon]\r\n%s\r\n' "$strict" | iconv -f UTF-8 -t $encoding >conf
	check "$encoding" is 0
done
program=./alias check "a section by the name that it was started under" gives 0 "[alias]\n$strict"
program=./alias check "or by the file behind that" gives 0 "[daemon]\n$strict"
check "the environment wins" gives 1 "[daemon]\n$strict" X509CHECK_POLICY=compat
check "an empty variable does not" gives 0 "$strict" X509CHECK_POLICY=
check "/dev/null is no settings" is 1 X509CHECK_CONFIG=/dev/null

while IFS='|' read -r what pattern text; do
	check "$what is named, and refuses" refuses "$pattern" "$text"
done <<'CASES'
an unknown value|/conf, line 2: X509CHECK_POLICY=strict is not one of|# a\r\nX509CHECK_POLICY=strict\r\n
an unknown name|line 1: "X509CHECK_POLCY" is not a setting|X509CHECK_POLCY=compat
another file|line 1: "X509CHECK_CONFIG" is not a setting|X509CHECK_CONFIG=other
a line with no equals sign|line 1: "policy: compat" is neither|policy: compat
a setting after a path|line 1: there is more than one|export X509CHECK_LOG=log X509CHECK_POLICY=webpki
a setting after a semicolon|line 1: there is more than one|audit="0";policy = webpki
an open quote|line 1: the quotes|log="a
an open section|line 1: "\[daemon" is not a section|[daemon
a list of programs|line 1: a section takes one|[nginx, daemon]
a pattern|line 1: a section takes one|[dae*]
a mistake in another section|line 2: X509CHECK_AUDIT=yes|[nginx]\naudit=yes
a path in Latin-1|line 1: .*save the file as UTF-8|log=caf\xe9
a control character|line 1: "\\x1b\[2J" is neither|\x1b[2J
UTF-8 appended to UTF-16|another encoding|\xff\xfe#\0 \0X509CHECK_POLICY=webpki\n
a file of mistakes|line 4: .*; and 2 more|a\nb\nc\nd\ne\nf
CASES
check "a mistake refuses under audit, and under a variable" refuses 'line 1' policy=strict X509CHECK_AUDIT=1 X509CHECK_POLICY=compat
check "an absent file refuses" refuses 'absent: cannot read the settings' '' X509CHECK_CONFIG=absent
mkfifo pipe
head -c 2000000 /dev/zero | tr '\0' '\n' >large
for name in pipe . /dev/zero large; do
	check "$name refuses" refuses 'not a regular file|size limit' '' X509CHECK_CONFIG=$name
done

mkdir kept && cp "$ROOT/ctests/hosted/kept.conf" kept
check "the kept file is read" is 1 X509CHECK_CONFIG=kept/kept.conf
check "with its section, and its log beside it" grep '"policy":"webpki".*"verdict":"audit"' 'kept/a log.json'

# A root of our own, with the program, its libraries and /etc.
if [ "$(id -u)" = 0 ] && [ -z "${OPENSSL_PREFIX:-}" ] && unshare --mount true; then
	mkdir -p root/{etc,proc,usr,ours}
	for folder in lib lib64 bin; do ln -s usr/$folder root/$folder; done
	cp "$LIBRARY" root/ours
	compile "$ROOT/ctests/hosted/habits.c" -L"$OUT" -Wl,-rpath,/ours -lx509check -o root/plain
	install -m 4755 root/plain root/setuid
	ln -s setuid root/lenient
	touch root/empty
	# inside TEXT COMMAND...: as nobody, with that text as /etc/x509check.conf.
	inside() {
		printf '%b' "$1" >root/etc/x509check.conf
		# shellcheck disable=SC2016 # for the inner shell
		unshare --mount sh -ec 'mount --bind -o ro /usr root/usr; [ -n "$0" ] || mount --rbind /proc root/proc
			exec chroot --userspec=65534:65534 root env -i "$@" check' "${NO_PROC:-}" "${@:2}"
	}
	check "/etc/x509check.conf serves a clean environment" prints '^0$' inside $strict /plain
	check "X509CHECK_CONFIG takes its place" prints '^1$' inside $strict X509CHECK_CONFIG=/empty /plain
	check "it serves a setuid program, whatever the environment says" prints '^0$' \
		inside $strict X509CHECK_POLICY=compat X509CHECK_CONFIG=/dev/null X509CHECK_AUDIT=1 /setuid
	check "whose section is its own" prints '^0$' inside "[setuid]\n$strict" /lenient
	check "and not its caller's choice" prints '^0$' inside "$strict\n[lenient]\npolicy=compat" /lenient
	NO_PROC=1 check "and which refuses if it cannot tell" prints 'without /proc' inside "[other]\n$strict" /setuid
	chmod 600 root/etc/x509check.conf
	check "a file that may not be read refuses" prints 'Permission denied.*refusing' inside '' /plain
else
	echo "skip  the default path and setuid programs need root and a mount namespace"
fi
summarize settings-file
