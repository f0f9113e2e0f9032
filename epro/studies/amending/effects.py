"""What a form's new version would do to the answers, translations and other forms that a study already has."""

from collections import Counter
from collections.abc import Callable, Iterator

from django.db.models import Count
from django.template.defaultfilters import pluralize

from epro.catalogue.languages import language_name
from epro.catalogue.models import Version
from epro.catalogue.stranding import Stranding, strandings_between
from epro.catalogue.versions import versions_of
from epro.studies.models import Participant, Study
from epro.studies.setup.instruments_used import versions_used
from epro.studies.setup.readings import readings_of
from instruments.descriptions import named_in


def strandings(study: Study, old: Version, new: Version, version_of: Callable[[str], Version]) -> list[str]:
    """A sentence for each change that parts stored answers from later ones, with how many responses it concerns.

    Tests and voided responses do not count. `version_of` gives the study's other forms as they would be.
    """
    counts: Counter[str] = Counter()
    for version in versions_of(new.key, study.pk):
        known = {each.subject for each in strandings_between(version.instrument, old.instrument)}
        found = strandings_between(version.instrument, new.instrument)
        counts += _counted(study, version, [each for each in found if each.subject not in known])
    said = [f"{text} This concerns {count:,} stored response{pluralize(count)}." for text, count in counts.items()]
    return [*said, *_readers(study, old, new, version_of)]


def _counted(study: Study, version: Version, found: list[Stranding]) -> Counter[str]:
    counts: Counter[str] = Counter()
    responses = version.responses.filter(participant__in=study.participants.all()).order_by()
    if of_answers := [each for each in found if not each.is_score]:
        for answers in responses.values_list("answers", flat=True).iterator():
            counts.update(each.text for each in of_answers if each.concerns(answers))
    if of_scores := {each.id: each for each in found if each.is_score}:
        scored = responses.filter(scores__key__in=of_scores, scores__value__isnull=False)
        counts.update({of_scores[key].text: n for key, n in scored.values_list("scores__key").annotate(Count("pk"))})
    return counts


def _readers(study: Study, old: Version, new: Version, version_of: Callable[[str], Version]) -> Iterator[str]:
    changed = {each.id for each in strandings_between(old.instrument, new.instrument)}
    for other in (version_of(each.key).instrument for each in versions_used(study)):
        for reading in readings_of(other):
            if reading.form == new.key and reading.item in changed:
                kept = reading.item in new.instrument.questions or reading.item in new.instrument.scores
                advice = "Check that its rules and texts still hold." if kept else "It will then have no value."
                count = study.participants.filter(responses__instrument=other.key, responses__voided_at=None).count()
                yield (
                    f"{other.short_title} reads {named_in(old.instrument, reading.item)} as ‘{reading.label}’, "
                    f"and this version {'changes' if kept else 'removes'} it. {advice} "
                    f"Its {count:,} stored response{pluralize(count, ' keeps,s keep')} what was read."
                )


def pack_effects(study: Study, old: Version, new: Version) -> list[str]:
    """A sentence for each language in which the old version can be asked and the new one cannot."""
    said = []
    for language, pack in old.packs.items():
        later = new.packs.get(language)
        if pack.fits(old) and not (later and later.fits(new)):
            count = study.participants.filter(language=language, status=Participant.Status.ACTIVE).count()
            who = "A coordinator can renew it on the form's page" if new.study_id else "An administrator can renew it"
            said.append(
                f"The {language_name(language)} wording, {pack.name}, does not cover the new version. Until it is "
                f"renewed, those who answer in {language_name(language)} ({count:,} now) are not asked this form. "
                f"{who}, once the version is issued and before a site adopts it."
            )
    return said
