"""The outside of a backup file: lines of bytes in compressed, sealed chunks. Every later release must open it.

A header (MAGIC, format, scrypt cost or 0 if not encrypted, salt), then chunks (length, whether last, body). A body is
sealed together with the header, its number and whether it is the last, so none can be changed, moved or cut off.
"""

import hashlib
import itertools
import os
import struct
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from typing import IO

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from epro.errors import Refused

MAGIC = b"epro-backup\n"
FORMAT = 1
COST, HIGHEST_COST = 17, 20  # scrypt's N is 2 to this power
CHUNK = 1024 * 1024
NEWER = "This backup was made by a newer release of epro. Upgrade epro, then restore it."
DAMAGED = "This backup is damaged or cut short. Use another copy."

_HEADER = struct.Struct(f">{len(MAGIC)}sBB16s")
_FRAME = struct.Struct(">IB")


class _Seal:
    def __init__(self, header: bytes, passphrase: str) -> None:
        *_, cost, salt = _HEADER.unpack(header)
        # The same passphrase may come from another keyboard with its accents composed differently.
        secret = unicodedata.normalize("NFC", passphrase).encode(errors="surrogateescape")
        self.cipher = AESGCM(Scrypt(salt, 32, 2**cost, 8, 1).derive(secret)) if cost else None
        self.header = header

    def close(self, number: int, last: int, data: bytes) -> bytes:
        place = _place(number, last)
        if self.cipher:
            return self.cipher.encrypt(place, data, self.header)
        return data + hashlib.sha256(self.header + place + data).digest()

    def open(self, number: int, last: int, body: bytes) -> bytes:
        if not self.cipher:
            if self.close(number, last, body[:-32]) != body:
                raise Refused(DAMAGED)
            return body[:-32]
        try:
            return self.cipher.decrypt(_place(number, last), body, self.header)
        except InvalidTag:
            wrong = "EPRO_BACKUP_PASSPHRASE is not this backup's passphrase, or the start of the file is damaged."
            raise Refused(DAMAGED if number else wrong) from None


def _place(number: int, last: int) -> bytes:
    return number.to_bytes(11) + bytes([last])


def write(stream: IO[bytes], lines: Iterable[bytes], passphrase: str) -> None:
    header = _HEADER.pack(MAGIC, FORMAT, COST if passphrase else 0, os.urandom(16))
    seal, numbers, waiting = _Seal(header, passphrase), itertools.count(), bytearray()

    def put(data: bytearray, *, last: bool) -> None:
        body = seal.close(next(numbers), last, zlib.compress(data, 3))
        stream.write(_FRAME.pack(len(body), last) + body)

    stream.write(header)
    for line in lines:
        waiting += line + b"\n"
        while len(waiting) >= CHUNK:
            put(waiting[:CHUNK], last=False)
            del waiting[:CHUNK]
    put(waiting, last=True)


class Reader:
    def __init__(self, stream: IO[bytes], passphrase: str) -> None:
        header = stream.read(_HEADER.size)
        if not header.startswith(MAGIC):
            raise Refused("This file is not an epro backup.")
        if len(header) < _HEADER.size:
            raise Refused(DAMAGED)
        _, version, cost, _ = _HEADER.unpack(header)
        if version > FORMAT:
            raise Refused(NEWER)
        if cost > HIGHEST_COST:
            raise Refused(DAMAGED)
        if cost and not passphrase:
            raise Refused("This backup is encrypted. Set EPRO_BACKUP_PASSPHRASE to its passphrase.")
        self.encrypted = bool(cost)
        self._stream, self._seal = stream, _Seal(header, passphrase)

    def lines(self) -> Iterator[bytes]:
        """The backup's lines. Only when they have run out is the file known to be whole."""
        rest = b""
        for chunk in self._chunks():
            *whole, rest = (rest + chunk).split(b"\n")
            yield from whole

    def _chunks(self) -> Iterator[bytes]:
        for number in itertools.count():
            size, last = _FRAME.unpack(self._read(_FRAME.size))
            if size > 2 * CHUNK:
                raise Refused(DAMAGED)
            inflater = zlib.decompressobj()
            chunk = inflater.decompress(self._seal.open(number, last, self._read(size)), CHUNK + 1)
            if not inflater.eof or (last and self._stream.read(1)):
                raise Refused(DAMAGED)
            yield chunk
            if last:
                return

    def _read(self, size: int) -> bytes:
        data = self._stream.read(size)
        if len(data) < size:
            raise Refused(DAMAGED)
        return data
