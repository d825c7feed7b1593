"""A PostgreSQL server on a temporary folder, which listens only on a socket in that folder."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def postgres() -> Iterator[str]:
    """Gives its address."""
    programs = Path(shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"))).parent
    user = "nobody" if os.geteuid() == 0 else None  # The server refuses to run as root.

    def run(program: str, *words: str) -> None:
        subprocess.run([programs / program, *words], check=True, stdout=subprocess.DEVNULL, user=user, cwd="/")

    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        run("initdb", "-D", f"{folder}/data", "-U", "plant", "-A", "trust", "--no-locale", "-N")
        run("pg_ctl", "start", "-D", f"{folder}/data", "-l", f"{folder}/log", "-o", f"-h '' -k {folder} -c fsync=off")
        try:
            yield f"postgresql://plant@/postgres?host={folder}"
        finally:
            run("pg_ctl", "stop", "-D", f"{folder}/data", "-m", "immediate")
