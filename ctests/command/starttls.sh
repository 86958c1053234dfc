#!/usr/bin/env bash
# x509check connect: each STARTTLS dialogue, and servers that give no chain.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

in_work
start_server steps
# against STATUS PATTERN FLAGS STEP...: connects to a server that takes these steps.
against() {
	local flags
	read -ra flags <<<"$3"
	printf '%s\n' "${@:4}" >steps
	check "$3: $2" says "$1" "$2" x509check connect "127.0.0.1:$port" --ca root.pem "${flags[@]}"
}
tls='tls server-chain.pem server.key'

smtp=('say 220-mail\r\n220 ready\r\n' 'hear EHLO [127.0.0.1]\r\n' 'say 250-mail\r\n250-STARTTLS\r\n250 \r\n' 'hear STARTTLS\r\n')
against 0 ^valid '--starttls smtp' "${smtp[@]}" 'say 220 go\r\n' "$tls"
against 2 'refuses to start TLS: "454 no"' '--starttls smtp' "${smtp[@]}" 'say 454 no\r\n'
against 2 'does not speak TLS: it sent "250 injected"' '--starttls smtp' "${smtp[@]}" 'say 220 go\r\n250 injected\r\n' "$tls"
against 2 'greeting .*"554 \\x1b\[2Jbusy"' '--starttls smtp' 'say 554 \x1b[2Jbusy\r\n'
ftp=('say 120 soon\r\n220-hello\r\n 220 not the end\r\n220 ready\r\n' 'hear AUTH TLS\r\n')
against 0 ^valid '--starttls ftp' "${ftp[@]}" 'say 234 go\r\n' "$tls"
against 2 'refuses.*"530 no"' '--starttls ftp' "${ftp[@]}" 'say 530 no\r\n'
imap=('say * OK ready\r\n' 'hear a STARTTLS\r\n')
against 0 ^valid '--starttls imap' "${imap[@]}" 'say * CAPABILITY IMAP4rev1\r\na ok go\r\n' "$tls"
against 2 'refuses.*"a BAD no"' '--starttls imap' "${imap[@]}" 'say a BAD no\r\n'
pop3=('say +OK ready\r\n' 'hear STLS\r\n')
against 0 ^valid '--starttls pop3' "${pop3[@]}" 'say +OK go\r\n' "$tls"
against 2 'refuses.*"-ERR no"' '--starttls pop3' "${pop3[@]}" 'say -ERR no\r\n'
ldap='hear \x30\x1d\x02\x01\x01\x77\x18\x80\x161.3.6.1.4.1.1466.20037'
against 0 ^valid '--starttls ldap' "$ldap" 'say \x30\x0c\x02\x01\x01\x78\x07\x0a\x01\0\x04\0\x04\0' "$tls"
# Active Directory pads its lengths.
against 0 ^valid '--starttls ldap' "$ldap" 'say \x30\x84\0\0\0\x10\x02\x01\x01\x78\x84\0\0\0\x07\x0a\x01\0\x04\0\x04\0' "$tls"
against 2 'result 2: "no"' '--starttls ldap' "$ldap" 'say \x30\x0e\x02\x01\x01\x78\x09\x0a\x01\x02\x04\0\x04\x02no'
against 2 'over the limit' '--starttls ldap' "$ldap" 'say \x30\x84\xff\xff\xff\xff' wait
postgres='hear \0\0\0\x08\x04\xd2\x16\x2f'
against 0 ^valid '--starttls postgres' "$postgres" 'say S' "$tls"
against 2 'ssl setting is off' '--starttls postgres' "$postgres" 'say N'
mysql='say \x14\0\0\0\x0a8.0\0\x01\0\0\0abcdefgh\0\xff'
against 0 ^valid '--starttls mysql' "$mysql\\xff" 'hear \x20\0\0\x01\x01\x8a\0\0\0\0\0\x01\x21'"$(printf '\\0%.0s' {1..23})" "$tls"
against 2 'does not offer TLS' '--starttls mysql' "$mysql\\xf7"
against 2 'refuses the connection: "blocked"' '--starttls mysql' 'say \x0a\0\0\0\xff\x69\x04blocked'
printf '%s\n' "${imap[@]}" 'say a OK\r\n' "$tls" >steps
check "a URL's scheme chooses the dialogue" json 0 '.connection.starttls == "imap"' connect "imap://127.0.0.1:$port" --ca root.pem

against 2 'timed out.*--starttls' '--timeout 1' wait
against 2 'timed out.*expect TLS from the start' '--timeout 1 --starttls smtp' "$tls"
against 2 'timed out' '--timeout 1 --starttls smtp' 'drip 220-slow\r\n'
against 2 'timed out' '--timeout 1' 'say \x16\x03\x03\x10\0' 'drip \x02'
against 2 'over the limit of 64 KiB' '--timeout 60 --starttls smtp' 'flood 220-more\r\n'
against 2 'over the limit of 64 KiB' '--timeout 60 --starttls pop3' 'flood x'
against 2 'does not speak TLS' '' 'flood 220-more\r\n'
against 2 'closed the connection' '' ''
against 2 '"HTTP/1.1 400 Bad Request"; that is plain HTTP' '' 'say HTTP/1.1 400 Bad Request\r\n\r\n'
against 2 'that is SSH' '' 'say SSH-2.0-OpenSSH\r\n'
against 2 'try --starttls smtp' '' "${smtp[0]}"
against 2 'try --starttls imap' '' "${imap[0]}"
against 2 'try --starttls mysql' '' "$mysql\\xff"
against 2 'alert 70.*TLS 1.1 or older' '' 'say \x15\x03\x01\0\x02\x02\x46'
against 2 'alert 112.*--name' '' 'say \x15\x03\x03\0\x02\x02\x70'
against 2 'alert 40.*cipher suite' '' 'say \x15\x03\x03\0\x02\x02\x28'
check "a closed port" json 2 '.error | test("cannot connect: Connection refused")' connect "127.0.0.1:$(free_port)"
check "an http URL" says 2 'write https://' x509check connect "http://127.0.0.1:$port"

summarize command-starttls
