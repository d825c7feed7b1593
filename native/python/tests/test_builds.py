"""The two builds, on this processor and on emulated older ones, and the wheel that holds them."""
import re
import shutil
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import fastrecon
from support import BUILDS, EXAMPLES, HAS_AVX512, ROOT, run

PRINT_WIDTH = "import fastrecon; print(fastrecon.vector_bits())"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    program = tmp_path_factory.mktemp("c") / "monitor"
    compiled = run(
        "clang", "-std=c99", "-Wall", "-Wextra", "-Werror", ROOT / "native" / "examples" / "monitor.c",
        "-I", BUILDS, "-L", BUILDS / "avx2", "-lfastrecon", "-lm", "-o", program)
    assert compiled.returncode == 0, compiled.stderr
    return program


@pytest.mark.parametrize("build, bits", [
    ("avx2", 256), pytest.param("avx512", 512, marks=pytest.mark.skipif(not HAS_AVX512, reason="The processor lacks AVX-512."))])
def test_the_c_example(example, build, bits):
    assert run(example, LD_LIBRARY_PATH=str(BUILDS / build)).stdout.splitlines() == [
        f"FastRecon {fastrecon.version()}, {bits}-bit vectors",
        "model: in row 1, cooled is off by 12 and should read 105", "model: the missing feed was 96",
        "plant: in row 1, cooled is off by 12 and should read 105", "plant: the missing feed was 96"]


@pytest.mark.parametrize("build, register", [("avx2", "ymm"), ("avx512", "zmm")])
def test_kernels_are_compiled_to_fused_multiply_adds_of_full_width(build, register):
    counted = run("sh", "-c", f"objdump -d --no-show-raw-insn -j __managedcode \"$0\" | grep -c 'vfmadd...pd.*%{register}'",
                  BUILDS / build / "libfastrecon.so")
    assert int(counted.stdout) >= 24


@pytest.mark.parametrize("build, processor, lack", [
    ("avx2", "Nehalem", "AVX2"), ("avx2", "Haswell,-fma", "FMA"), ("avx512", "Haswell", "AVX-512")])
def test_an_older_processor_is_refused(example, build, processor, lack):
    done = run("qemu-x86_64", "-cpu", processor, example, LD_LIBRARY_PATH=str(BUILDS / build))
    assert done.returncode == 1 and re.search(f"FastRecon error 4: .*needs .*{lack}", done.stderr), done.stderr


def test_python_picks_the_widest_build():
    assert fastrecon.vector_bits() == (512 if HAS_AVX512 else 256)


def test_python_falls_back_to_avx2():
    done = run("qemu-x86_64", "-cpu", "Haswell", sys.executable, "-c", PRINT_WIDTH, OPENBLAS_CORETYPE="Haswell", OPENBLAS_NUM_THREADS="1")
    assert done.stdout == "256\n", done.stderr


def test_the_builds_agree_to_rounding(model, wastewater, tmp_path):
    script = (
        "import sys, fastrecon, pandas; data = pandas.read_csv(sys.argv[1]);"
        "fastrecon.fit(data).diagnose(data).to_pickle(sys.argv[2]); print(fastrecon.vector_bits())")
    done = run(sys.executable, "-c", script, EXAMPLES / "wastewater.csv", tmp_path / "narrow",
               FASTRECON_LIBRARY=str(BUILDS / "avx2" / "libfastrecon.so"))
    assert done.stdout == "256\n", done.stderr
    np.testing.assert_allclose(pd.read_pickle(tmp_path / "narrow").score, model.diagnose(wastewater).score, rtol=1e-6)


def test_a_missing_library_is_named(tmp_path):
    done = run(sys.executable, "-c", PRINT_WIDTH, FASTRECON_LIBRARY=str(tmp_path / "absent.so"))
    assert "LibraryError: Cannot load" in done.stderr and "absent.so" in done.stderr


def test_a_forked_child_is_refused():
    script = "import os, fastrecon; fastrecon.vector_bits(); os.wait() if os.fork() else fastrecon.vector_bits()"
    assert "LibraryError: This process was forked" in run(sys.executable, "-c", script).stderr


def test_only_the_header_is_exported():
    declared = set(re.findall(r"^\w.*?\b(fastrecon_\w+)\(", (BUILDS / "fastrecon.h").read_text(), re.MULTILINE))
    assert set(run("nm", "-D", "--defined-only", "-j", BUILDS / "avx2" / "libfastrecon.so").stdout.split()) == declared


def test_the_wheel_works_alone(tmp_path):
    source = shutil.copytree(ROOT / "native" / "python", tmp_path / "source", ignore=shutil.ignore_patterns("build", "*.egg-info"))
    built = run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index", "-w", tmp_path, source)
    assert built.returncode == 0, built.stdout + built.stderr
    with zipfile.ZipFile(tmp_path / f"fastrecon_sensors-{fastrecon.version()}-py3-none-linux_x86_64.whl") as wheel:
        assert {"fastrecon/py.typed", "fastrecon/lib/avx2/libfastrecon.so"} <= set(wheel.namelist())
        wheel.extractall(tmp_path / "site")
    done = run("env", "-i", "-C", tmp_path, f"PYTHONPATH={tmp_path / 'site'}", sys.executable, "-c", PRINT_WIDTH)
    assert done.stdout == f"{fastrecon.vector_bits()}\n", done.stderr


@pytest.mark.parametrize("has_sources, message", [(True, "The .NET 10 SDK is needed"), (False, "its sources are not here")])
def test_an_install_that_cannot_build_the_library_says_why(tmp_path, has_sources, message):
    leavings = shutil.ignore_patterns("build", "*.egg-info", "lib")
    source = shutil.copytree(ROOT / "native" / "python", tmp_path / "native" / "python", ignore=leavings)
    if has_sources:
        shutil.copytree(ROOT / "build", tmp_path / "build")
    (tmp_path / "bin").mkdir()
    for program in "bash", "dirname", "uname":
        (tmp_path / "bin" / program).symlink_to(shutil.which(program))
    built = run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index", "-w", tmp_path, source,
                PATH=str(tmp_path / "bin"))
    assert built.returncode != 0 and message in built.stdout + built.stderr
