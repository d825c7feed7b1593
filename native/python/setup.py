"""Builds libfastrecon into the package, or stops and says what is missing. The rest is in pyproject.toml."""
import platform
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

HERE = Path(__file__).resolve().parent
SCRIPT = HERE.parent.parent / "build" / "build-native.sh"


class BuildWithLibrary(build_py):  # type: ignore[misc]
    def run(self) -> None:
        is_built = any((HERE / "src" / "fastrecon" / "lib").glob("*/libfastrecon.so"))
        if platform.system() != "Linux":
            raise SystemExit(f"error: libfastrecon builds only on Linux, not on {platform.system()}.")
        if SCRIPT.exists() and (shutil.which("dotnet") or not is_built):
            built = subprocess.run(["bash", str(SCRIPT)], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
            if built.returncode != 0:
                raise SystemExit(f"error: libfastrecon could not be built.\n{built.stdout}")
        elif not is_built:
            raise SystemExit(
                "error: libfastrecon is not built, and its sources are not here. Install from the whole repository, or a wheel.")
        super().run()


setup(cmdclass={"build_py": BuildWithLibrary}, options={"bdist_wheel": {"plat_name": sysconfig.get_platform()}})
