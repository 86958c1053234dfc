"""A loopback server that follows a script: server.py PORT FILE.

FILE is read for each connection. Each line is a step, with Python's escapes in TEXT:

    say TEXT | hear TEXT | flood TEXT | drip TEXT | wait | http | tls CHAIN KEY [VERSION [CLIENT_CA]]

`unfinished` is `tls` without the last record of the server's first flight.
"""

import codecs
import contextlib
import os
import socket
import socketserver
import ssl
import sys
import time
from pathlib import Path


def log(line):
    with open("server.log", "a") as file:
        print(line, file=file)


def tls_context(chain, key, version="TLSv1_3", client_ca=None):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.set_ciphers("DEFAULT:@SECLEVEL=0")
    context.minimum_version = context.maximum_version = ssl.TLSVersion[version]
    context.set_ecdh_curve("prime256v1")
    context.load_cert_chain(chain, key)
    context.sni_callback = lambda _socket, name, _context: log(f"name {name}")
    if client_ca:
        context.load_verify_locations(client_ca)
        context.verify_mode = ssl.CERT_REQUIRED
    return context


def tls(peer, context):
    with context.wrap_socket(peer.dup(), server_side=True, do_handshake_on_connect=False) as secure:
        secure.do_handshake()
        secure.recv(1)


def unfinished(peer, context):
    incoming, outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
    secure = context.wrap_bio(incoming, outgoing, server_side=True)
    held = b""
    # A request to retry the hello is a flight of its own, and too short to hold a chain.
    while outgoing.pending < 500 and (piece := peer.recv(4096)):
        incoming.write(piece)
        with contextlib.suppress(ssl.SSLWantReadError):
            secure.do_handshake()
        if outgoing.pending < 500:
            peer.sendall(outgoing.read())
    while header := outgoing.read(5):
        peer.sendall(held)
        held = header + outgoing.read(int.from_bytes(header[3:], "big"))


def http(peer):
    """Serves the file NAME, or follows NAME.steps."""
    request = b""
    while not request.endswith(b"\r\n\r\n") and (piece := peer.recv(4096)):
        request += piece
    name = os.path.basename(request.split()[1].decode())
    log(f"get {name}")
    if os.path.exists(name + ".steps"):
        follow(peer, name + ".steps")
    elif os.path.exists(name):
        body = Path(name).read_bytes()
        peer.sendall(b"HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
    else:
        peer.sendall(b"HTTP/1.0 404 Not Found\r\n\r\n")


def follow(peer, script):
    for line in Path(script).read_text().splitlines():
        step, _, rest = line.partition(" ")
        text = codecs.decode(rest, "unicode_escape").encode("latin-1")
        if step == "say":
            peer.sendall(text)
        elif step == "hear" and peer.recv(len(text), socket.MSG_WAITALL) != text:
            return
        elif step == "tls":
            tls(peer, tls_context(*rest.split()))
        elif step == "unfinished":
            unfinished(peer, tls_context(*rest.split()))
        elif step == "http":
            http(peer)
        while step == "flood":
            peer.sendall(text * 1000)
        while step == "drip":
            peer.sendall(text)
            time.sleep(0.1)
        while step == "wait" and peer.recv(4096):
            pass


class Handler(socketserver.BaseRequestHandler):
    def handle(self):
        with contextlib.suppress(OSError):
            follow(self.request, sys.argv[2])
        # Closing with unread input would reset the connection, and lose the last words.
        with contextlib.suppress(OSError):
            self.request.shutdown(socket.SHUT_WR)
            while self.request.recv(4096):
                pass


socketserver.ThreadingTCPServer(("127.0.0.1", int(sys.argv[1])), Handler).serve_forever()
