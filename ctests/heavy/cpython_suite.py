"""Runs CPython's test_ssl without its tests that need the Internet, and prints `RESULT NAME` for each test.

usage: cpython_suite.py FOLDER [PATTERN]...
FOLDER is the `test` package of the test suite. Details of failures go to standard error.
"""

import faulthandler
import os
import sys
import tempfile
import unittest
from collections.abc import Iterator

import test  # type: ignore[import]
from test import support

SECONDS_FOR_A_TEST = 120
# Many of them idle for a second while their server stops.
AT_ONCE = 8


def cases(suite):
    for entry in suite:
        yield from cases(entry) if isinstance(entry, unittest.TestSuite) else [entry]


def start(case: unittest.TestCase) -> int:
    """Each test has a process and a folder of its own, so that a crash or a hang costs only that one."""
    child = os.fork()
    if child == 0:
        os.chdir(tempfile.mkdtemp(dir="."))
        faulthandler.dump_traceback_later(SECONDS_FOR_A_TEST, exit=True)
        result = unittest.TestResult()
        unittest.TestSuite([case]).run(result)
        for _, trace in result.errors + result.failures:
            print(f"== {case.id()}\n{trace}", file=sys.stderr, flush=True)
        os._exit(1 if not result.wasSuccessful() else 2 if result.skipped else 0)
    return child


def outcomes(waiting: list[unittest.TestCase]) -> Iterator[tuple[str, str]]:
    running: dict[int, str] = {}
    while waiting or running:
        if waiting and len(running) < AT_ONCE:
            case = waiting.pop()
            running[start(case)] = case.id().removeprefix("test.test_ssl.")
        else:
            child, status = os.wait()
            yield running.pop(child), {0: "pass", 2: "skip"}.get(os.waitstatus_to_exitcode(status), "fail")


def main():
    test.__path__.append(sys.argv[1])
    support.use_resources = []
    support.verbose = False
    loader = unittest.TestLoader()
    loader.testNamePatterns = sys.argv[2:] or None
    for name, outcome in sorted(outcomes(list(cases(loader.loadTestsFromName("test.test_ssl"))))):
        print(outcome, name)


main()
