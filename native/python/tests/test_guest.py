"""The library leaves its host as it found it."""
from pathlib import Path

import pytest

from support import BUILDS, run

LIBRARY = BUILDS / "avx2" / "libfastrecon.so"


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    program = tmp_path_factory.mktemp("c") / "guest"
    compiled = run("clang", "-Wall", "-Werror", Path(__file__).with_name("guest.c"), "-I", BUILDS, "-ldl", "-o", program)
    assert compiled.returncode == 0, compiled.stderr
    return program


@pytest.mark.parametrize("kilobytes", ["unlimited", 820_000, 1_000_000, 2_000_000, 16_000_000])
def test_signals_stay_and_it_can_be_closed_and_opened_again(host, kilobytes):
    done = run("sh", "-c", f'ulimit -v {kilobytes}; exec "$0" "$1"', host, LIBRARY)
    assert (done.returncode, done.stdout) == (0, "status 0\nstatus 0\n"), done.stderr


@pytest.mark.parametrize("kilobytes", [60_000, 600_000])
def test_too_little_address_space_is_an_error(host, kilobytes):
    done = run("sh", "-c", f'ulimit -v {kilobytes}; exec "$0" "$1"', host, LIBRARY)
    assert done.returncode == 0 and done.stdout.count("status 6The limit on this process's address space") == 2
