"""Install what epro needs: system packages where this user may, and the locked libraries into .venv."""

import argparse
import ctypes.util
import hashlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
INSTALL = {"apt-get": "apt-get install -y --no-install-recommends", "dnf": "dnf install -y", "brew": "brew install"}


class Need(NamedTuple):
    name: str
    present: Callable[[], object]
    packages: tuple[str, str, str]  # for each package manager in INSTALL


def has_library(name: str) -> bool:
    return bool(ctypes.util.find_library(name)) or Path(f"/opt/homebrew/lib/lib{name}.dylib").exists()


def has_font(pattern: str) -> bool:
    if sys.platform == "darwin":
        return True
    return bool(shutil.which("fc-list") and subprocess.run(["fc-list", pattern], capture_output=True).stdout)


def has_r_package(name: str) -> bool:
    command = ["Rscript", "-e", f'quit(status = system.file(package = "{name}") == "")']
    return bool(shutil.which("Rscript")) and subprocess.run(command, capture_output=True).returncode == 0


def has_browser() -> bool:
    caches = [Path.home() / cache / "ms-playwright" for cache in (".cache", "Library/Caches")]
    return bool(
        os.environ.get("EPRO_CHROMIUM")
        or any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
        or any(next(cache.glob("chromium*"), None) for cache in caches)
    )


TO_RUN = [
    Need("Python's venv module", lambda: importlib.util.find_spec("ensurepip"), ("python3-venv", "python3", "python")),
    Need(
        "Pango (for PDFs)",
        lambda: has_library("pangoft2-1.0") and has_library("harfbuzz-subset"),
        ("libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0", "pango", "pango"),
    ),
    Need(
        "the Noto fonts (for PDFs)",
        lambda: has_font("Noto Sans"),
        ("fontconfig fonts-noto-core", "fontconfig google-noto-sans-fonts", "fontconfig"),
    ),
]
TO_TEST = [
    Need("a Chinese font", lambda: has_font(":lang=zh-cn"), ("fonts-noto-cjk", "google-noto-sans-cjk-fonts", "")),
    Need("Chromium", has_browser, ("chromium", "chromium", "chromium")),
    Need(
        "PostgreSQL",
        lambda: shutil.which("initdb") or any(Path("/usr/lib/postgresql").glob("*/bin/initdb")),
        ("postgresql", "postgresql-server", "postgresql"),
    ),
    Need("Redis", lambda: shutil.which("redis-server"), ("redis-server", "redis", "redis")),
    Need("R with haven", lambda: has_r_package("haven"), ("r-base-core r-cran-haven", "R-core R-haven", "r")),
    Need("R with httr", lambda: has_r_package("httr"), ("r-base-core r-cran-httr", "R-core R-httr", "r")),
]


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    return subprocess.run(command, cwd=ROOT, env=environment, stdout=sys.stderr).returncode == 0


def install_system_packages(needs: list[Need]) -> None:
    """Installs the missing system packages. One that cannot be is only reported: most of epro works without it."""
    missing = [need for need in needs if not need.present()]
    if not missing:
        return
    say(f"Missing: {', '.join(need.name for need in missing)}.")
    manager = next(filter(shutil.which, INSTALL), None)
    if manager is None:
        say("Install that with your system's package manager.")
        return
    packages = " ".join(need.packages[list(INSTALL).index(manager)] for need in missing)
    commands = ["apt-get update"] * (manager == "apt-get") + [f"{INSTALL[manager]} {packages}"]
    sudo = "" if manager == "brew" or os.geteuid() == 0 else "sudo "
    if not sudo or (
        shutil.which("sudo") and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0
    ):
        say(f"Installing {packages}")
        # One unreachable source fails the update, though the packages may still install: only the last step counts.
        if [succeeds(*shlex.split(sudo + command)) for command in commands][-1]:
            return
    say("To install that, run:\n    " + " && ".join(sudo + command for command in commands))


def install_libraries(*, dev: bool) -> None:
    inputs = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.lock"))
    fingerprint = hashlib.sha256(inputs + bytes(ROOT)).hexdigest()
    stamp, python = VENV / "epro-installed", VENV / "bin" / "python"
    wanted = f"{fingerprint} dev" if dev else fingerprint
    if python.exists() and stamp.exists() and stamp.read_text().startswith(wanted):
        return
    say("Installing epro's libraries into .venv. The first time, this takes a minute or two.")
    if not (python.exists() and (VENV / "bin" / "pip").exists()) and not succeeds(sys.executable, "-m", "venv", VENV):
        sys.exit("Could not create .venv; the reason is above.")
    pip = ["-m", "pip", "install", "-qq", "--disable-pip-version-check", "--constraint", "requirements.lock"]
    if not succeeds(python, *pip, "--editable", ".[dev]" if dev else "."):
        sys.exit("Could not install the libraries; the reason is above. To start afresh, delete .venv.")
    stamp.write_text(wanted)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dev", action="store_true", help="also what the tests and checks need")
    dev = parser.parse_args().dev
    install_system_packages(TO_RUN + TO_TEST if dev else TO_RUN)
    install_libraries(dev=dev)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
