"""Runs a command on a terminal, prints all that it showed, and exits as it did."""

import contextlib
import os
import pty
import sys
import termios
import time

child, terminal = pty.fork()
if child == 0:
    os.execvp(sys.argv[1], sys.argv[1:])
shown = b""
with contextlib.suppress(OSError):
    while piece := os.read(terminal, 4096):
        shown += piece
        if b"Password" in shown and shown.endswith(b": ") and "TYPED" in os.environ:
            for _ in range(500):
                if not termios.tcgetattr(terminal)[3] & termios.ECHO:
                    break
                time.sleep(0.01)
            os.write(terminal, os.environ.pop("TYPED").encode() + b"\n")
sys.stdout.buffer.write(shown.replace(b"\r\n", b"\n"))
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
