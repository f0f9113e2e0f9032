"""Install epro into an empty environment away from the checkout, and check that the demo works from there."""

import argparse
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from urllib.parse import urljoin

ROOT = Path(__file__).resolve().parents[1]


def require(condition: object, failure: str) -> None:
    if not condition:
        sys.exit(f"The installed epro is broken: {failure}")


def install(source: str, folder: Path) -> Path:
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    pip: list[str | Path] = [folder / "venv/bin/python", "-m", "pip", "-qq", "--disable-pip-version-check"]
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        package = str(next(folder.glob("epro-*.whl")))
    subprocess.run([*pip, "install", "--no-compile", "--constraint", ROOT / "requirements.lock", package], check=True)
    return folder / "venv/bin/epro"


def fetch(url: str) -> tuple[str, str]:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as response:
        return response.headers.get_content_type(), response.read().decode()


def check_styled(url: str) -> None:
    _, page = fetch(url)
    sheets = re.findall(r'<link[^>]+href="([^"]+\.css[^"]*)"', page)
    require(sheets, "a page has no stylesheet")
    for sheet in sheets:
        kind, text = fetch(urljoin(url, sheet))
        require(kind == "text/css" and "{" in text, f"{sheet} is not a stylesheet")


def wait_for_port(port: int, server: subprocess.Popen[bytes]) -> None:
    for _ in range(1500):
        require(server.poll() is None, "`epro demo` stopped")
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    require(False, "`epro demo` did not start listening")


def check_demo(epro: Path, log: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with log.open("w") as output, subprocess.Popen([epro, "demo", "--port", str(port)], stdout=output) as server:
        try:
            wait_for_port(port, server)
            links = dict(re.findall(r"^(\w+) +(http\S+/p/\S+)$", log.read_text(), re.MULTILINE))
            require(len(links) == 5, f"expected a link for each of five studies in:\n{log.read_text()}")
            for url in [*links.values(), f"http://127.0.0.1:{port}/accounts/login/"]:
                check_styled(url)
            subprocess.run([epro, "summary", "tsqm", "TSQM-001", "-o", "summary.pdf"], check=True)
            require(Path("summary.pdf").read_bytes().startswith(b"%PDF-"), "the summary is not a PDF")
        finally:
            server.terminate()
    require(server.returncode == 0, f"`epro demo` stopped with status {server.returncode}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "source", choices=["wheel", "git"], help="a wheel of these files, or the last commit by its URL"
    )
    source = parser.parse_args().source
    for name in list(os.environ):
        if name.startswith(("EPRO_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")):
            del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="epro-install-") as name:
        folder = Path(name)
        os.chdir(folder)
        os.environ["EPRO_DATA"] = str(folder / "data")
        check_demo(install(source, folder), folder / "demo.log")
    print(f"Installed from {source}: the demo serves styled pages, and the summary is a PDF.")


if __name__ == "__main__":
    main()
