import hashlib
import io
import struct
import zlib

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from epro.errors import Refused
from epro.operations.backup import envelope

LINES = [b"first", b"", b"Lovelace " * 20, b"last"]
PASSPHRASE = "caf\u00e9 on the corner"


@pytest.fixture(autouse=True)
def _small(monkeypatch):
    monkeypatch.setattr(envelope, "COST", 4)
    monkeypatch.setattr(envelope, "HIGHEST_COST", 8)
    monkeypatch.setattr(envelope, "CHUNK", 64)


def written(passphrase):
    stream = io.BytesIO()
    envelope.write(stream, LINES, passphrase)
    return stream.getvalue()


def read(content, passphrase):
    return list(envelope.Reader(io.BytesIO(content), passphrase).lines())


@pytest.mark.parametrize("passphrase", ["", PASSPHRASE])
def test_any_changed_missing_or_added_byte_is_found(passphrase):
    content = written(passphrase)
    assert read(content, passphrase) == LINES
    for at in range(len(content)):
        flipped = content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]
        for damaged in (flipped, content[:at], content + content[at:]):
            with pytest.raises(Refused):
                read(damaged, passphrase)


def test_format_1_built_by_hand_opens():
    header = b"epro-backup\n\x01\x04" + b"s" * 16
    cipher = AESGCM(hashlib.scrypt(PASSPHRASE.encode(), salt=b"s" * 16, n=16, r=8, p=1, dklen=32))
    bodies = [
        cipher.encrypt(bytes(12), zlib.compress(b"one\ntw"), header),
        cipher.encrypt(bytes(10) + b"\x01\x01", zlib.compress(b"o\n"), header),
    ]
    content = header + b"".join(struct.pack(">IB", len(body), last) + body for last, body in enumerate(bodies))
    assert read(content, PASSPHRASE) == [b"one", b"two"]


def test_a_passphrase_is_the_same_however_its_accents_are_typed():
    assert read(written(PASSPHRASE), "cafe\u0301 on the corner") == LINES


@pytest.mark.parametrize(
    ("change", "passphrase", "message"),
    [
        (bytes, "", "is encrypted. Set EPRO_BACKUP_PASSPHRASE"),
        (bytes, "another", "not this backup's passphrase"),
        (lambda content: content[:-1], PASSPHRASE, "damaged or cut short"),
        (lambda content: content[:12] + b"\x02" + content[13:], PASSPHRASE, "newer release"),
        (lambda _: b"code,name\n", PASSPHRASE, "not an epro backup"),
    ],
)
def test_each_refusal_names_its_cause(change, passphrase, message):
    with pytest.raises(Refused, match=message):
        read(change(written(PASSPHRASE)), passphrase)
