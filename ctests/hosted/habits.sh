#!/usr/bin/env bash
# The settings and the log, in a program with a daemon's habits.
. "$(dirname "$0")/../support/common.sh"

cd "$WORK"
chmod 755 .
compile -c "$ROOT/ctests/hosted/habits.c" -o habits.o
compile habits.o "${HOST[@]}" -o preloaded
modes=(preloaded)
if [ -z "${OPENSSL_PREFIX:-}" ]; then
	compile habits.o "${OURS[@]}" -o standalone
	modes+=(standalone)
fi

# habits STEP...: runs them in a fresh folder, under a policy that refuses, and with the log in `log`.
habits() {
	local preload=
	[ "$mode" != preloaded ] || preload=$LIBRARY
	rm -rf run && mkdir -p run/jail
	(cd run && env X509CHECK_POLICY=rfc9525 X509CHECK_LOG="${LOG:-log}" LD_PRELOAD="$preload" "../$mode" "$@" >out 2>errors)
}

# leaves 'FILE=LINES...' STEP...: every check refuses, and each file has that many lines.
leaves() {
	local expected
	habits "${@:2}" && grep -r '' run && grep -Eqx '0+' run/out || return
	for expected in $1; do
		[ "$(wc -l <"run/${expected%=*}")" = "${expected#*=}" ] || { echo "expected $expected" && return 1; }
	done
}

answers() {
	habits "${@:2}" && cat run/out && [ "$(cat run/out)" = "$1" ]
}

for mode in "${modes[@]}"; do
	check "$mode: a cleared and overwritten environment" leaves 'log=1 errors=0' forget check
	check "$mode: the log has the name that the program started with" grep "\"program\":\"$mode\"" run/log
	check "$mode: a setting made before the first check counts" answers 1 set=X509CHECK_POLICY=compat check
	check "$mode: a later one does not" answers 00 check set=X509CHECK_POLICY=compat check
	check "$mode: the program can name another log" leaves 'log=0 other=1' set=X509CHECK_LOG=other check
	check "$mode: a relative log stays where it was" leaves 'log=1' chdir=jail fork check
	check "$mode: the log takes no low descriptor" answers "$(./preloaded lowest </dev/null)" lowest </dev/null
	check "$mode: rotation" leaves 'old=1 log=2 errors=0' check 'shell=mv log old' check check
	check "$mode: closed descriptors" leaves 'log=2 errors=0' close check close check
	check "$mode: no free descriptor" leaves 'log=1 errors=0' exhaust check
	check "$mode: reused descriptors" leaves 'data=0 errors=1' occupy=data exhaust check
	LOG=absent/log check "$mode: an unwritable log is reported once" leaves errors=1 check check check
	check "$mode: by name and cause" grep 'cannot write the log /.*absent/log: No such file' run/errors
	LOG=/dev/full check "$mode: so is a full disk" leaves errors=1 check check
	LOG=absent/log check "$mode: but not into a file that took standard error's number" leaves data=0 reuse-stderr=data check
	if [ "$(id -u)" != 0 ]; then
		echo "skip  $mode: dropping root and chroot need root"
		continue
	fi
	check "$mode: dropping root" leaves 'log=2 errors=0' forget fork drop check check
	check "$mode: a chroot, in which the path could be written" leaves 'log=1 errors=0' "shell=mkdir -p jail$WORK/run" chroot=jail check
	check "$mode: nothing is left in it" test -z "$(find run/jail -type f)"
	check "$mode: rotation to a file that it may not open" leaves 'old=1 log=0 errors=0' 'shell=mv log old; touch log' drop check
	check "$mode: rotation to a file that it may" leaves 'old=0 log=1' 'shell=mv log old; install -o nobody /dev/null log' drop check
	check "$mode: rotation, then dropping root" leaves 'old=0 log=2' 'shell=mv log old' check drop check
	check "$mode: closed descriptors, then dropping root" leaves 'log=2 errors=0' close check drop check
	check "$mode: a deleted log is reported" leaves errors=1 'shell=rm log' chroot=jail check check
	check "$mode: a log that is closed for good is reported" leaves 'log=0 errors=1' close drop check check
	check "$mode: the program's file under our number is left alone" leaves 'log=0 data=0 errors=1' occupy=data drop check
	check "$mode: even if it is the log itself" leaves 'log=0 errors=1' occupy=log drop check
done >report
grep -v '^ok' report || true
summarize habits
