import secrets
import stat

import pytest
from django.db import connection

from epro.accounts import fingerprints
from epro.environment import flag, keep_private, require_fit_for_production
from epro.errors import Refused
from epro.keys import LASTING, NAMES, load_keys, save_keys
from tests.services import Installation

KEYS = {name: secrets.token_hex(32) for name in NAMES}
ADDRESS = "https://epro.example.org"


def test_postgresql_with_redis_is_production_and_makes_no_secrets_of_its_own(tmp_path):
    services = {"DATABASE_URL": f"postgres:///epro?host={tmp_path}", "REDIS_URL": f"redis+socket://{tmp_path}/redis"}
    refusal = Installation(tmp_path, **services).run("serve")
    assert refusal.returncode == 1
    assert all(name in refusal.stderr for name in (*NAMES, "EPRO_BASE_URL"))
    assert "Traceback" not in refusal.stderr
    assert not list(tmp_path.iterdir())

    ready = Installation(tmp_path, **services, **KEYS, EPRO_BASE_URL=ADDRESS)
    check = ready.run("check", "--deploy", "--fail-level", "WARNING")
    assert (check.returncode, check.stderr) == (0, "")


@pytest.mark.parametrize(
    "key",
    ["", "short", "ab" * 40, "change-me-" + "0123456789" * 5, KEYS["EPRO_LINK_KEY"]],
    ids=["empty", "short", "repetitive", "placeholder", "reused"],
)
def test_production_refuses_a_weak_secret(key):
    with pytest.raises(Refused, match="EPRO_AUDIT_KEY"):
        require_fit_for_production(KEYS | {"EPRO_AUDIT_KEY": key}, ADDRESS)


def test_production_refuses_plain_http():
    with pytest.raises(Refused, match="EPRO_BASE_URL"):
        require_fit_for_production(KEYS, "http://epro.example.org")


def test_a_mistyped_switch_is_not_taken_for_off(monkeypatch):
    monkeypatch.setenv("EPRO_REQUIRE_TWO_FACTOR", "ture")
    with pytest.raises(Refused, match="true or false"):
        flag("EPRO_REQUIRE_TWO_FACTOR", True)


def test_only_the_owner_can_read_an_embedded_installation(tmp_path):
    tmp_path.chmod(0o755)
    keep_private(tmp_path, tmp_path / "epro.sqlite3")
    require_fit_for_production(load_keys(tmp_path), ADDRESS)
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in (tmp_path, *tmp_path.iterdir())}
    assert modes == {tmp_path.name: 0o700, "epro.sqlite3": 0o600, "keys.json": 0o600}

    save_keys(tmp_path, KEYS)
    assert load_keys(tmp_path, create=False) == KEYS


@pytest.mark.parametrize("name", LASTING)
def test_a_process_with_another_key_cannot_connect(transactional_db, settings, monkeypatch, name):
    original = getattr(settings, name)
    monkeypatch.setattr(fingerprints, "_agreed", set())
    setattr(settings, name, KEYS[name])
    connection.close()
    for _ in range(2):
        with pytest.raises(Refused, match=f"another {name}"):
            connection.cursor()

    setattr(settings, name, original)
    fingerprints.require_same_keys()
