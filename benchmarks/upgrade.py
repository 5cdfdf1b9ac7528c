"""Whether pip, uv and pipx upgrade an earlier release to HEAD, from a local git URL.

Run: uv run --with pipx benchmarks/upgrade.py [COMMIT]

COMMIT is the release to start from. It needs git and uv on PATH, and downloads the dependencies.
All is installed in a temporary folder, so your own tools stay as they are.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import hfmeas

CHECKOUT = Path(__file__).resolve().parents[1]
EARLIER = "1612e92"

Command = tuple[str | Path, ...]


class Installer(NamedTuple):
    name: str
    install: Command
    upgrade: Command
    program: Path


def installers(folder: Path, url: str) -> Iterator[Installer]:
    scripts = folder / "pip" / ("Scripts" if sys.platform == "win32" else "bin")
    pip, pipx = (scripts / "python", "-m", "pip"), (sys.executable, "-m", "pipx")
    yield Installer(
        "pip", (*pip, "install", url), (*pip, "install", "--upgrade", url), scripts / "hfmeas"
    )
    yield Installer(
        "uv",
        ("uv", "tool", "install", "--python", sys.executable, url),
        ("uv", "tool", "upgrade", "hfmeas"),
        folder / "uv-bin" / "hfmeas",
    )
    yield Installer(
        "pipx",
        (*pipx, "install", url),
        (*pipx, "upgrade", "hfmeas"),
        folder / "pipx-bin" / "hfmeas",
    )


def compare(folder: Path, earlier: str) -> bool:
    homes = {
        "UV_TOOL_DIR": "uv",
        "UV_TOOL_BIN_DIR": "uv-bin",
        "PIPX_HOME": "pipx",
        "PIPX_BIN_DIR": "pipx-bin",
        "PIPX_MAN_DIR": "pipx-man",
    }
    environment = os.environ | {name: str(folder / home) for name, home in homes.items()}
    # As in Debian's pipx. A newer one would take uv, which has a row of its own.
    environment["PIPX_DEFAULT_BACKEND"] = "pip"

    def run(*command: str | Path) -> str:
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
        return done.stdout.strip()

    repository, head = folder / "hfmeas.git", run("git", "-C", CHECKOUT, "rev-parse", "HEAD")
    git = ("git", "--git-dir", repository)
    run("git", "clone", "--bare", CHECKOUT, repository)
    run(*git, "symbolic-ref", "HEAD", "refs/heads/upgrade")
    run(sys.executable, "-m", "venv", folder / "pip")

    print("| Installer | Before | After | Demo | Earlier files | |\n|---|---|---|---|---|---|")
    all_met = True
    for name, install, upgrade, program in installers(folder, f"git+{repository.as_uri()}"):
        run(*git, "update-ref", "HEAD", earlier)
        run(*install)
        before, old = run(program, "--version"), folder / f"{name}-before"
        run(program, "demo", "-o", old)
        run(*git, "update-ref", "HEAD", head)
        run(*upgrade)
        after = run(program, "--version")
        demo = json.loads(run(program, "demo", "-o", f"{name}-after", "--json"))
        run(program, "feedpoint", old / "antenna.s1p", "--line", old / "line.json")
        met = before != after == f"hfmeas {hfmeas.__version__}" and bool(demo["points"])
        print(f"| {name} | {before} | {after} | runs | open | {'met' if met else 'missed'} |")
        all_met &= met
    return all_met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        sys.exit(not compare(Path(scratch).resolve(), sys.argv[1] if sys.argv[1:] else EARLIER))
