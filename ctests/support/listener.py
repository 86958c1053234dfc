"""A TLS server on OpenSSL that hears the first words of any client, and says how the client treated it.

It prints its port. For each connection it reads "CERTIFICATE VERSION PROTOCOL" from the file `peer`, and then
appends "LIBRARY heard BYTES" or "LIBRARY left" to the file `heard`.
"""
import socket
import ssl
import struct
import threading

ENCRYPT_THEN_MAC = 22
PAGE = b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 10\r\nConnection: close\r\n\r\nthe page\r\n"


def before_tls(client: socket.socket, protocol: str) -> None:
    if protocol == "nats":
        client.sendall(b'INFO {"tls_required":true,"max_payload":1000}\r\n')
    elif protocol == "mysql":
        # Long passwords, protocol 4.1, TLS, and its authentication.
        abilities = 0x1 | 0x200 | 0x800 | 0x8000
        greeting = b"\x0a10.0.0\0" + struct.pack("<I8sxHBH13x12sx", 1, b"s" * 8, abilities, 8, 2, b"s" * 12)
        client.sendall(struct.pack("<I", len(greeting)) + greeting)
        client.recv(36, socket.MSG_WAITALL)


def library_of(hello: bytes) -> str:
    """OpenSSL offers encrypt-then-MAC, which means nothing to rustls: it has no CBC."""
    at = 43
    for width in (1, 2, 1):
        at += width + int.from_bytes(hello[at:at + width], "big")
    at += 2
    while at < len(hello):
        kind, length = struct.unpack_from(">HH", hello, at)
        if kind == ENCRYPT_THEN_MAC:
            return "openssl"
        at += 4 + length
    return "rustls"


def serve(client: socket.socket) -> None:
    with open("peer") as settings:
        certificate, version, protocol = settings.read().split()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.maximum_version = ssl.TLSVersion["TLSv" + version.replace(".", "_")]
    context.load_cert_chain(certificate + ".pem", "server.key")
    # Opened now, so that a client which outlives its test writes to that test's file.
    with client, open("heard", "a") as heard:
        before_tls(client, protocol)
        hello = client.recv(4096, socket.MSG_PEEK)
        if not hello.startswith(b"\x16"):
            return
        words = b""
        try:
            with context.wrap_socket(client, server_side=True) as peer:
                if protocol == "imap":
                    peer.sendall(b"* OK ready\r\n")
                words = peer.recv(4096)
                if protocol == "http" and words:
                    peer.sendall(PAGE)
                    peer.unwrap()
        except OSError:
            pass
        print(library_of(hello), f"heard {words!r}" if words else "left", file=heard)


server = socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
while True:
    threading.Thread(target=serve, args=(server.accept()[0],), daemon=True).start()
