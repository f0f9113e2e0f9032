from django.urls import include, path

from epro.coordination import home
from epro.coordination.alerts import urls as alerts
from epro.coordination.attention import urls as attention
from epro.coordination.consent import urls as consent
from epro.coordination.enrolment import urls as enrolment
from epro.coordination.entry import urls as entry
from epro.coordination.mending import urls as mending
from epro.coordination.participants import urls as participants
from epro.coordination.setup import urls as setup
from epro.coordination.staff_forms import urls as staff_forms
from epro.coordination.trying import urls as trying
from epro.coordination.visits import urls as visits
from epro.coordination.wording import urls as wording
from epro.coordination.worklist import urls as worklist

_AREAS = (
    *(participants, enrolment, visits, worklist, entry, mending, consent),
    *(alerts, attention, setup, trying, staff_forms),
)

app_name = "coordination"
urlpatterns = [
    path("", home.studies, name="studies"),
    *setup.outside_study,
    *entry.outside_study,
    *wording.outside_study,
    *(path("studies/<slug:key>/", include(area.urlpatterns)) for area in _AREAS),
]
