"""Every relative link in the Markdown files leads to a file, and to a heading that the file has."""

import re
from urllib.parse import unquote, urlsplit

from tests.services import ROOT

FOLDERS = ("benchmarks", "docs", "epro", "instruments", "tests")
FENCED = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r'\]\(([^)\s]+)|(?:src|href)="([^"]+)"')


def prose(path):
    return FENCED.sub("", path.read_text(encoding="utf-8"))


def anchors(path):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.+)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(path):
    for match in LINK.finditer(re.sub(r"`[^`\n]*`", "", prose(path))):
        link = urlsplit(match[1] or match[2])
        target = path.parent / unquote(link.path) if link.path else path
        if not link.scheme and not (target.exists() and (not link.fragment or link.fragment in anchors(target))):
            yield link.geturl()


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`, c\n[a](#a-b-c) [b](page.md#b) ![c](c.png) [d](https://x.test) `[e](f)`")
    assert list(broken_links(page)) == ["page.md#b", "c.png"]


def test_every_link_leads_somewhere():
    pages = [*ROOT.glob("*.md"), *(page for folder in FOLDERS for page in (ROOT / folder).rglob("*.md"))]
    assert ROOT / "docs" / "limits.md" in pages
    assert [f"{page.relative_to(ROOT)}: {link}" for page in pages for link in broken_links(page)] == []
