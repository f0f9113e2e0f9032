from epro.audit.actors import CONSOLE
from epro.audit.models import Detail
from epro.operations.erasure.erasing import erase_identity
from epro.operations.trail.verifying import verify
from tests.catalogue.marking import REMARK, answered_before, found_in, once_marked


@once_marked
def test_an_erasure_takes_an_answer_that_was_later_marked_as_identifying(db, later):
    response = answered_before(later)
    erase_identity(actor=CONSOLE, participant=response.participant, reason="Asked", free_text=False)
    response.refresh_from_db()
    assert response.answers == {"carer": None, "remark": REMARK}
    assert found_in(str(list(Detail.objects.values()))) == [REMARK]
    assert verify().problems == []
