"""Supplemental qualifiers: what a domain has no variable for, and the rest of a long text."""

from collections.abc import Iterator, Mapping, Sequence

from epro.exchange.exports.sdtm.transport import LONGEST, Dataset, Variable

STUDY, DOMAIN = Variable("STUDYID", "Study Identifier"), Variable("DOMAIN", "Domain Abbreviation")
SUBJECT = Variable("USUBJID", "Unique Subject Identifier")
VARIABLES = (
    STUDY,
    Variable("RDOMAIN", "Related Domain Abbreviation"),
    SUBJECT,
    Variable("IDVAR", "Identifying Variable"),
    Variable("IDVARVAL", "Identifying Variable Value"),
    Variable("QNAM", "Qualifier Variable Name"),
    Variable("QLABEL", "Qualifier Variable Label"),
    Variable("QVAL", "Data Value"),
    Variable("QORIG", "Origin"),
    Variable("QEVAL", "Evaluator"),
)


def in_order(variables: Sequence[Variable], places: Mapping[str, str]) -> list[Variable]:
    """The variables, with each one named in `places` moved to just before the one that it names."""
    moved = {each.name: each for each in variables if each.name in places}
    found: list[Variable] = []
    for each in variables:
        if each.name not in moved:
            found += [*(variable for name, variable in moved.items() if places[name] == each.name), each]
    return found


def qualify(
    rows: Dataset,
    about: Mapping[str, str],
    name: str,
    label: str,
    text: str,
    *,
    origin: str = "Assigned",
    skip: int = 0,
    sequels: Sequence[str] = (),
) -> None:
    """Adds a qualifier. A long text goes on in NAME1, NAME2 and so on; the domain itself holds `skip` of its pieces.

    `sequels` are other names for it to go on in, where those might be taken.
    """
    for number, piece in list(enumerate(pieces(text)))[skip:]:
        ending = str(number or "")
        own = sequels[number - 1] if 0 < number <= len(sequels) else name[: 8 - len(ending)] + ending
        rows.add({**about, "QNAM": own, "QLABEL": label, "QVAL": piece, "QORIG": origin})


def pieces(text: str) -> Iterator[str]:
    """The text in pieces, split between words. A space starts the next, as a transport file drops trailing ones."""
    while text:
        piece = text.encode()[:LONGEST].decode(errors="ignore")
        if len(piece) < len(text):
            piece = text[: max(text.rfind(" ", 0, len(piece) + 1), 0)].rstrip(" ") or piece
        yield piece
        text = text[len(piece) :]
