"""Finding participants by the start of any word of their code, name, email address or telephone number."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from epro.studies.models import FormerCode, Keyword, Participant, Study, Visit
from epro.studies.models.visit import VisitQuerySet
from epro.studies.participants.search_terms import keywords, words_in
from epro.studies.staff.access import Access, Permission

MOST_WORDS = 8
# Up to this many matches, it is quicker to start from them than to go down a list until a page is full.
FEW = 1000


class Search:
    """A search for everyone with all the words or, for a whole code, that participant alone. Names need IDENTIFY."""

    def __init__(self, access: Access, text: str) -> None:
        exact = list(access.participants().filter(code=text).values_list("pk", flat=True))
        if exact:  # a paper with this code may be of someone who had it before
            exact += FormerCode.objects.filter(study=access.study, code=text).values_list("participant", flat=True)
            exact += access.everyone().filter(in_error_at__isnull=False, code=text).values_list("pk", flat=True)
        self._words = [] if exact else list(dict.fromkeys(words_in(text)))[:MOST_WORDS]
        self._access = access
        self._ids = self._few(access.study) if self._words else exact

    @property
    def is_broad(self) -> bool:
        return self._ids is None

    def q(self, via: str = "") -> Q:
        """A filter for the study's rows that reach a participant by the prefix `via`, like `visit__participant__`."""
        return self._having(self._words, f"{via}pk") if self._ids is None else Q(**{f"{via}pk__in": self._ids})

    def visits(self) -> VisitQuerySet:
        """The visits to look among. Told the study as well, SQLite would go through all of the study's."""
        if self._ids is None:
            return self._access.visits()
        return Visit.objects.filter(participant__in=self._access.participants().filter(pk__in=self._ids))

    def _few(self, study: Study) -> list[int] | None:
        """The ids of those who match, read from the index starting at the rarest word, or None if they are too many."""
        rows = {word: self._starting(word).filter(study=study).values_list("participant") for word in self._words}
        rarest, *others = sorted(rows, key=lambda word: rows[word][: 5 * FEW].count()) if len(rows) > 1 else rows
        found = rows[rarest].filter(self._having(others, "participant")).order_by("word")[: FEW + 1]
        return sorted({pk for (pk,) in found}) if len(found) <= FEW else None

    def _having(self, words: list[str], participant: str) -> Q:
        return Q(*(Exists(self._starting(word).filter(participant=OuterRef(participant))) for word in words))

    def _starting(self, word: str) -> QuerySet[Keyword]:
        rows = Keyword.objects.filter(word__gte=word.encode(), word__lt=word.encode() + b"\xff")
        return rows if self._access.can(Permission.IDENTIFY) else rows.filter(identifying=False)


def keywords_of(participant: Participant) -> list[Keyword]:
    contact = participant.contact
    return [
        Keyword(study_id=participant.study_id, participant_id=participant.pk, word=word, identifying=identifying)
        for word, identifying in keywords(participant.code, contact.name, contact.email, contact.phone)
    ]


def reindex(participant: Participant) -> None:
    """Makes a participant's keywords afresh. Call it in the transaction that saves their contact details."""
    participant.keywords.all().delete()
    rows = keywords_of(participant)
    former = {word for each in participant.former_codes.all() for word, _ in keywords(each.code, "", "", "")}
    # A code may have been changed because it said who they are.
    rows += [
        Keyword(study_id=participant.study_id, participant_id=participant.pk, word=word, identifying=True)
        for word in sorted(former - {row.word for row in rows})
    ]
    Keyword.objects.bulk_create(rows)
