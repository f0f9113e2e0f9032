from epro.studies.participants.links import link_path
from tests.portal.tab import Tab
from tests.studies.schedule.edges import EDGES, enrol, in_far_zones, local


@in_far_zones
def test_the_link_offers_the_questionnaire_from_the_first_minute_to_the_last(study, time_machine, zone):
    link = link_path(enrol(study, zone))

    def offered(moment):
        time_machine.move_to(local(moment, zone))
        return "Start" in Tab(link).text

    assert list(map(offered, EDGES)) == [False, True, True, False]
