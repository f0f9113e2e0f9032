"""The reference names every command, option and setting that the source has."""

import re

from epro.commands._dispatch import _commands
from tests.services import ROOT

REFERENCE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
SOURCE = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "epro").rglob("*.py"))


def test_every_command_is_listed():
    assert [name for name in _commands() if f"`epro {name}" not in REFERENCE] == []


def test_every_option_is_listed():
    """Those that only `analyse` has are on the page that the reference points to."""
    listed = set(re.findall(r"--[a-z-]+", REFERENCE + (ROOT / "docs" / "statistics.md").read_text(encoding="utf-8")))
    options = set(re.findall(r'add_argument\(\s*(?:"-\w", )?"(--[a-z-]+)"', SOURCE))
    assert {"--dry-run", "--output"} <= options
    assert options - listed == set()


def test_the_settings_listed_are_those_that_are_read():
    name = r"EPRO_[A-Z_]+|[A-Z]+_URL|EMAIL_FROM"
    assert set(re.findall(f"`({name})`", REFERENCE)) == set(re.findall(f'"({name})"', SOURCE))
