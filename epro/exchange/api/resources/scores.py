from datetime import datetime, timedelta

from django.utils import timezone
from ninja import Query, Router
from pydantic import Field

from epro.exchange.api.filters import unmatched
from epro.exchange.api.gate import Call, operation
from epro.exchange.api.resources.responses import Occasion, ResponseQuery, Result, Results, occasion_of, readable
from epro.exchange.api.shapes import Moment, Page, StudyKey, Text
from epro.exchange.api.tokens.scopes import Scope
from epro.responses import models

router = Router(tags=["Scores"])
# A score is stamped before its transaction ends, and by another machine's clock.
OVERLAP = timedelta(minutes=5)


class Score(Result, Occasion):
    response_id: int
    key: str = Field(description="The score's id. With `response_id`, it names the row.")
    scored_at: datetime


class ScorePage(Page):
    items: list[Score]
    next_changed_since: datetime | None = Field(
        description="On the first page only. Once you have every page, keep it for next time's `changed_since`."
    )


class ScoreQuery(ResponseQuery):
    score: Text | None = Field(None, description="A score's id.")
    changed_since: Moment | None = Field(None, description="Only those stored or changed at or after this time.")


@operation(router, "GET", "/studies/{key}/scores", Scope.READ, "List scores", {200: ScorePage})
def list_scores(request: Call, key: StudyKey, query: Query[ScoreQuery]) -> ScorePage:
    """A row for each score of each response. To keep a copy up to date, send `changed_since`.

    Successive fetches overlap by five minutes so that nothing is missed, so replace any row that you already have.
    """
    began, since = timezone.now(), storable(query.changed_since)
    responses = query.among(readable(request.auth.access)).filter(scored_at__isnull=False)
    rows = models.Score.objects.filter(response__in=responses).defer("response__answers", "response__version__source")
    rows = rows.select_related("response__participant", "response__visit__timepoint", "response__version")
    scores, cursor = query.page(rows, key=query.score, response__scored_at__gte=since)
    request.auth.note_reading("scores", scores[0].response.participant if scores and query.participant_id else None)
    results = Results(request.auth)
    return ScorePage(
        items=[_score(score, results) for score in scores],
        next_cursor=cursor,
        warnings=unmatched(request.auth.access, query, scores),
        next_changed_since=None if query.cursor else began - OVERLAP,
    )


def storable(moment: datetime | None) -> datetime | None:
    """The moment, kept from the calendar's ends, which cannot be turned into UTC from every zone."""
    return moment and moment.replace(year=min(max(moment.year, 4), 9996))


def _score(score: models.Score, results: Results) -> Score:
    response = score.response
    facts = occasion_of(response) | results.one(response, score) | {"scored_at": response.scored_at}
    return Score(response_id=response.pk, key=score.key, **facts)
