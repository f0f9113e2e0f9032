"""A study's own forms and versions, which no other study sees, and its pins."""

import io

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.fhir.questionnaires import NamedVersion
from epro.catalogue.versions import current_version, definitions_of, instrument_keys, now_identifying, publish
from epro.errors import Refused
from epro.exchange.exports.sdtm.numbering import stems
from epro.responses.entry.agenda import answerable
from epro.studies.amending.gathering import gather_library_version
from epro.studies.amending.publishing import publish_form
from epro.studies.designs import AssignmentDesign
from epro.studies.models import Study
from epro.studies.setup.adoption import offers_to
from epro.studies.setup.asked_versions import version_named, versions_asked
from epro.studies.setup.grid import set_assignments
from epro.studies.setup.pinning import pin_versions
from epro.studies.setup.readiness import gaps
from epro.studies.setup.study_versions import version_for
from instruments.wording import texts_of
from instruments.wording_sheet import write_sheet
from tests import cast
from tests.authoring.amendments.trial import FORM, NEW, OLD, REWORDED, adopt, asked, fresh, issue, make_trial, words

PAGES = "/studies/trial/questionnaires/published/sleep/"


def upload(source):
    return publish(actor=CONSOLE, source=source, name="sleep.yaml")


def giving_the_librarys(key):
    design = {"timepoints": [{"key": "baseline", "name": "Baseline", "gives": [{"instrument": "sleep"}]}]}
    return cast.make_study(design, key=key)


def text(study):
    return version_for(study.pk, "sleep").instrument.items["quality"].text


def test_two_studies_each_have_a_form_with_one_key(study):
    other = make_trial("other", source=REWORDED.replace("max: 9", "max: 9\n    identifying: true"))
    assert (text(study), text(other)) == (OLD, NEW)
    assert "sleep" not in instrument_keys()
    assert (definitions_of("sleep"), len(definitions_of("sleep", study.pk))) == ([], 1)
    assert (now_identifying("sleep", study.pk), now_identifying("sleep", other.pk)) == (set(), {"naps"})
    assert (stems(study.pk)["sleep"], stems(other.pk)["sleep"], "sleep" in stems()) == ("SLE", "SLE", False)
    urls = [NamedVersion.of(version_for(each.pk, "sleep")).questionnaire()["url"] for each in (study, other)]
    assert [url.split("/studies/")[1] for url in urls] == ["trial/Questionnaire/sleep", "other/Questionnaire/sleep"]

    upload(FORM.replace(OLD, "The library's"))
    assert (text(study), current_version("sleep").number, offers_to(study)) == (OLD, 1, {})


@pytest.mark.parametrize("page", ["", "definition.yaml", "downloads/", "form/", "form/1/", "preview/", "wording.xlsx"])
def test_its_pages_are_within_the_study(study, desk, signed_in, page):
    outsider = signed_in(cast.make_user("outsider", is_administrator=True))
    assert desk.get(PAGES + page).status_code == 200
    assert outsider.get(PAGES + page).status_code == 404
    assert desk.get(f"/instruments/sleep/{page.replace('downloads', 'download')}").status_code == 404


def test_a_study_has_its_own_version_of_a_library_form(db):
    upload(FORM)
    mine, theirs = giving_the_librarys("mine"), giving_the_librarys("theirs")
    assert publish_form(actor=CONSOLE, study=mine, source=REWORDED) is None
    assert text(mine) == OLD
    issue(mine, "north")
    assert (text(mine), text(theirs), current_version("sleep").number) == (NEW, OLD, 1)

    upload(FORM.replace(OLD, "Newer"))
    assert (text(mine), text(theirs)) == (NEW, "Newer")
    gather_library_version(actor=CONSOLE, study=mine, instrument="sleep", number=2)
    issue(mine, "north")
    assert [each.version.instrument.items["quality"].text for each in versions_asked(mine, "sleep")] == [
        "Newer",
        NEW,
        OLD,
    ]
    assert (version_for(mine.pk, "sleep").number, offers_to(mine)) == (3, {})


def test_a_study_follows_uploads_until_it_is_pinned_and_is_then_offered_them(db, signed_in):
    upload(FORM)
    study = giving_the_librarys("old")
    upload(REWORDED)
    pin_versions(actor=CONSOLE, study=study)
    study.refresh_from_db()
    upload(FORM.replace(OLD, "Newer"))
    assert (text(study), [each.number for each in versions_asked(study, "sleep")]) == (NEW, [2, 1])
    with pytest.raises(Refused, match="has not asked version 3 of Sleep, only 1 and 2"):
        version_named(study, "sleep", 3)

    desk = signed_in(cast.make_user("coordinator", study, "coordinator"))
    assert "newer wording for Sleep" in words(desk.get("/studies/old/setup/"))
    page = desk.post("/studies/old/setup/wording/sleep/", {"revision": study.revision, "number": 3}, follow=True)
    assert f"Was {NEW} Becomes Newer" in words(page)
    assert text(study) == NEW
    issue(study, "north")
    assert version_for(study.pk, "sleep") == current_version("sleep")


def test_a_study_made_in_the_browser_is_pinned(db, signed_in):
    desk = signed_in(cast.make_user("administrator", is_administrator=True))
    desk.post("/new-study/", {"design": "blank", "name": "K", "organisation": "U", "site": "S", "time_zone": "UTC"})
    assert not Study.objects.get().follows_uploads


def test_in_a_draft_study_a_new_version_is_asked_at_once(db):
    study = make_trial(live=False)
    assert publish_form(actor=CONSOLE, study=study, source=REWORDED).number == 2
    assert publish_form(actor=CONSOLE, study=study, source=REWORDED).number == 2
    assert [each.words for each in versions_asked(study, "sleep")] == ["Version 2"]


@pytest.mark.parametrize(
    ("source", "refusal"),
    [(FORM.replace("[quality]", "[absent]"), "absent"), (FORM.replace("key: sleep", "key: Sleep"), "exactly that key")],
    ids=["a fault", "a key that differs by case"],
)
def test_a_bad_definition_is_not_published(study, source, refusal):
    with pytest.raises(Refused, match=refusal):
        publish_form(actor=CONSOLE, study=study, source=source)


def translate(desk, study):
    instrument = version_for(study.pk, "sleep").instrument
    sheet = io.BytesIO(
        write_sheet(instrument, {key: f"es: {each.original}" for key, each in texts_of(instrument).items()})
    )
    sheet.name = "es.xlsx"
    reply = desk.post(f"{PAGES}wording/", {"language": "es", "name": "Ours", "kind": "stand-in", "file": sheet})
    assert "this study uses it" in words(desk.get(reply.url))
    assert desk.post(reply.url).url == PAGES


def test_a_coordinator_translates_it_and_renews_that_before_adopting(study, desk):
    def shown(person):
        return [each.instrument.items["quality"].text for each in answerable(fresh(person))]

    other = make_trial("other")
    north, south = (cast.make_participant(study, site=key, language="es") for key in ("north", "south"))
    translate(desk, study)
    assert (shown(north), shown(cast.make_participant(other, language="es"))) == ([f"es: {OLD}"], [])

    publish_form(actor=CONSOLE, study=study, source=REWORDED)
    amendment = issue(study)
    adopting = f"/studies/trial/amendments/{amendment.pk}/adopt/"
    assert "those who answer in Spanish (2 now) are not asked" in words(desk.get(adopting))
    translate(desk, study)
    assert "not asked" not in words(desk.get(adopting))
    adopt(amendment, "north")
    assert (shown(north), shown(south)) == ([f"es: {NEW}"], [f"es: {OLD}"])


def test_the_librarys_packs_serve_an_own_version_while_they_fit(db):
    upload(FORM)
    cast.make_pack("sleep", "es")
    study = giving_the_librarys("mine")
    person = cast.make_participant(study, language="es")
    publish_form(actor=CONSOLE, study=study, source=FORM.replace("max: 9", "max: 12"))
    issue(study, "north")
    assert (asked(person), answerable(fresh(person))[0].pack.study) == ({"baseline": (0, "sleep 2")}, None)


@pytest.mark.parametrize(
    ("origin", "lack"),
    [
        ("form: absent, item: naps", "the study does not ask that form"),
        ("form: sleep, item: absent", "that form has no question or score absent"),
        ("form: sleep, item: naps, at: absent", "the study has no timepoint absent"),
        ("form: sleep, item: total, at: baseline", None),
    ],
)
def test_the_checklist_says_what_a_form_reads_in_vain(db, origin, lack):
    reading = (
        FORM.replace("key: sleep", "key: reader") + f"attributes:\n  naps_then: {{label: Naps, from: {{{origin}}}}}\n"
    )
    study = make_trial(live=False)
    publish_form(actor=CONSOLE, study=study, source=reading)
    study.diaries.create(instrument="reader")
    said = [gap.text.split(", but ")[1] for gap in gaps(study) if "reads" in gap.text]
    assert said == ([f"{lack}, so it will have no value."] if lack else [])


def test_the_checklist_says_when_hidden_arms_keep_a_form_from_clinicians(db):
    study = make_trial(arms=[{"key": "a", "name": "A"}, {"key": "b", "name": "B"}])
    gives = [AssignmentDesign(instrument="sleep", arm=arm, completed_by="clinician") for arm in "ab"]
    set_assignments(actor=CONSOLE, study=study, key="week4", gives=gives)
    for hidden in (False, True):
        study.hide_arms = hidden
        assert any("not shown a form that Week 4 gives" in gap.text for gap in gaps(study)) == hidden
