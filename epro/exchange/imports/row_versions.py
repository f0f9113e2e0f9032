"""Which version of a questionnaire a table's answers were given to, in a study that has asked several."""

from epro.catalogue.models import Version
from epro.studies.models import Study
from epro.studies.setup.asked_versions import version_named, versions_asked
from instruments.tables import Choice, ColumnMapping, Question, Table

KEY = "version"
_CURRENT = Choice("current", "The one that each participant's site asks now")


def named_version(study: Study, instrument: str, mapping: ColumnMapping | None) -> Version | None:
    """The version that the user has named. It is needed before the table is opened, as it says what its columns are."""
    number = mapping.assumptions.get(KEY, "") if mapping else ""
    return version_named(study, instrument, int(number)) if number.isdecimal() else None


def ask_version(study: Study, instrument: str, table: Table, *, ask_unlikely: bool) -> None:
    asked = versions_asked(study, instrument)
    if table.assumed(KEY) or (ask_unlikely and len(asked) > 1):
        choices = (*(Choice(str(each.number), each.words) for each in asked), _CURRENT)
        table.ask(Question(KEY, "Which version of the questionnaire were these answers given to?", choices))
    elif len(asked) > 1:
        table.warnings.append(
            "The study has asked several versions. Each row is read in the one that its site asks now."
        )
