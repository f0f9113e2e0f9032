"""Brings the catalogues in epro/locale into line with the source, compiles them, and lists what is left to translate.

Run it with the project's Python, fill in each empty `msgstr`, and run it again. It needs no gettext.
"""

import re
import sys
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parents[1]
KEYWORDS = DEFAULT_KEYWORDS | {"gettext_lazy": None, "ngettext_lazy": (1, 2), "pgettext_lazy": ((1, "c"), 2)}
MARK = "Model-translated"
_MARKUP = re.compile(r"%\(\w+\)[sd]|%.?|\{\w*\}|</?\w+>")
_COUNTS = {"%(count)s", "%(minutes)s"}


def source_messages() -> Catalog:
    found = Catalog()
    for path in sorted([*ROOT.glob("epro/**/*.py"), *ROOT.glob("templates/**/*.*")]):
        code = path.read_text(encoding="utf-8")
        if path.suffix != ".py":
            code = "\n".join(line.strip() for line in templatize(code).splitlines())
        elif "gettext" not in code:
            continue
        for _, message, comments, context in extract("python", BytesIO(code.encode()), KEYWORDS, ["Translators:"]):
            found.add(message, context=context, auto_comments=comments)
    return found


def paths() -> dict[str, Path]:
    """The path of each language's catalogue."""
    return {path.parts[-3]: path for path in sorted(ROOT.glob("epro/locale/*/LC_MESSAGES/django.po"))}


def read(language: str) -> Catalog:
    with paths()[language].open("rb") as file:
        return read_po(file, locale=language, abort_invalid=True)


def compiled(catalogue: Catalog) -> bytes:
    file = BytesIO()
    write_mo(file, catalogue)
    return file.getvalue()


def faults(catalogue: Catalog) -> Iterator[str]:
    for message in catalogue:
        if message.id and (fault := _fault(message, catalogue.num_plurals)):
            yield f"{catalogue.locale}: {fault}: {message.id!r}"


def _fault(message: Message, plurals: int) -> str:
    original = message.id if isinstance(message.id, str) else message.id[-1]
    forms = list(message.string) if isinstance(message.string, list | tuple) else [message.string or ""]
    if message.fuzzy or not all(forms) or len(forms) != (plurals if message.pluralizable else 1):
        return "not translated"
    # A plural form may say its number as a word.
    optional, wanted = _COUNTS if message.pluralizable else set(), set(_MARKUP.findall(original))
    if not all(wanted - optional <= set(_MARKUP.findall(form)) <= wanted for form in forms):
        return "its placeholders or tags differ"
    return ""


def main() -> int:
    source, left = source_messages(), []
    for language, path in paths().items():
        catalogue = read(language)
        catalogue.update(source, no_fuzzy_matching=True, update_creation_date=False)
        with path.open("wb") as file:
            # In order, and with no line numbers, so that unrelated changes leave it alone.
            write_po(file, catalogue, width=0, no_location=True, sort_output=True, ignore_obsolete=True)
        path.with_suffix(".mo").write_bytes(compiled(catalogue))
        left += faults(catalogue)
    print("\n".join(left) or "The catalogues are complete and compiled.")
    return bool(left)


if __name__ == "__main__":
    sys.exit(main())
