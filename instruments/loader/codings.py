"""From the file's terminology codes to the instrument's."""

from collections.abc import Iterable

from instruments.codings import Coding
from instruments.loader.schema import CodingSpec


def build_coding(spec: CodingSpec) -> Coding:
    return Coding(spec.system, spec.code, spec.display)


def build_codings(specs: Iterable[CodingSpec]) -> tuple[Coding, ...]:
    return tuple(map(build_coding, specs))
