"""Runs CPython's test_ssl without its tests that need the Internet, and prints `RESULT NAME` for each test.

usage: cpython_suite.py FOLDER [PATTERN]...
FOLDER is the `test` package of the test suite. Details of failures go to standard error.
"""

import faulthandler
import os
import sys
import unittest

import test  # type: ignore[import]
from test import support

SECONDS_FOR_A_TEST = 120


def cases(suite):
    for entry in suite:
        yield from cases(entry) if isinstance(entry, unittest.TestSuite) else [entry]


def outcome(case):
    """Each test has a process of its own, so that a crash or a hang costs only that one."""
    child = os.fork()
    if child == 0:
        faulthandler.dump_traceback_later(SECONDS_FOR_A_TEST, exit=True)
        result = unittest.TestResult()
        unittest.TestSuite([case]).run(result)
        for _, trace in result.errors + result.failures:
            print(f"== {case.id()}\n{trace}", file=sys.stderr, flush=True)
        os._exit(1 if not result.wasSuccessful() else 2 if result.skipped else 0)
    return {0: "pass", 2: "skip"}.get(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), "fail")


def main():
    test.__path__.append(sys.argv[1])
    support.use_resources = []
    support.verbose = False
    loader = unittest.TestLoader()
    loader.testNamePatterns = sys.argv[2:] or None
    for case in cases(loader.loadTestsFromName("test.test_ssl")):
        print(outcome(case), case.id().removeprefix("test.test_ssl."), flush=True)


main()
