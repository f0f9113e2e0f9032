import re
from urllib.request import urlopen

from tests.services import Installation


def test_the_printed_links_open_pages_marked_as_synthetic(tmp_path):
    installation = Installation(tmp_path)
    with installation.serve(command="demo") as server:
        server.wait_until(lambda: "is running" in server.output)
        links = dict(re.findall(rf"^(\w+)  ({server.url}/p/\w+/)$", server.output, re.MULTILINE))
        assert list(links) == ["tsqm", "ptss", "mtsm", "ppmq", "mtbq"]
        assert str(tmp_path) in server.output
        for link in links.values():
            with urlopen(link) as page:
                assert "synthetic" in page.read().decode().lower()

        second = installation.run("demo", "--port", server.port)
        assert second.returncode == 1
        assert f"Port {server.port} is in use" in second.stderr
