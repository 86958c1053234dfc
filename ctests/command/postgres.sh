#!/usr/bin/env bash
# x509check connect against a real PostgreSQL server.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/../support/postgres.sh"
. "$(dirname "$0")/support.sh"

postgres_server server ''
check "--starttls postgres" json 0 '.valid and .connection.problems == []' \
	connect "127.0.0.1:$port" --starttls postgres --ca "$FIXTURES/root.pem"
check "a URL and a wrong name" says 1 'error 62' \
	x509check connect "postgresql://test:secret@127.0.0.1:$port/test" --ca "$FIXTURES/root.pem" --name db.example.net
postgres_server server ssl=off
check "TLS switched off" says 2 'ssl setting is off' x509check connect "postgres://127.0.0.1:$port"
stop_postgres

summarize command-postgres
