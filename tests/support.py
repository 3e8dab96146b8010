"""What several test files share."""

import json
import os
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest
from click.testing import CliRunner

from fadeout.cli import main

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"
FAULTS = ROOT / "tests" / "faults"


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text("utf-8"))


def slow(*values):
    """One case of a test, which is left to `make crosscheck`."""
    return pytest.param(*values, marks=pytest.mark.slow)


def assert_digits(actual, expected, digits):
    if isinstance(expected, (list, tuple)):
        assert len(actual) == len(expected)
        for mine, theirs in zip(actual, expected):
            assert_digits(mine, theirs, digits)
        return
    with mpmath.workdps(digits + 30):
        wanted = mpmath.mpmathify(expected)
        assert abs(actual - wanted) <= abs(wanted) * mpmath.mpf(10) ** -digits, (actual, expected)


def run(*words):
    """The command line, in this process."""
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def run_capped(words):
    """The command line, with 2 GB of memory and 20 more seconds of processor time.

    The caps hold on Linux only: Windows has no `resource`, and macOS may refuse a cap on memory.
    """
    if sys.platform == "linux":
        import resource

        used = resource.getrusage(resource.RUSAGE_SELF)
        allowed = int(used.ru_utime + used.ru_stime) + 20
        for kind, cap in ((resource.RLIMIT_AS, 2 * 10**9), (resource.RLIMIT_CPU, allowed)):
            resource.setrlimit(kind, (cap, resource.getrlimit(kind)[1]))
    result = run(*words)
    return result.exit_code, result.stderr


def run_json(*words):
    result = run(*words, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def python(code, **options):
    """The output of some code, in a new interpreter."""
    options["env"] = {**options.get("env", os.environ), "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
