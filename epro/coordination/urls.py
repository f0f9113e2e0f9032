from django.urls import include, path

from epro.coordination import home
from epro.coordination.enrolment import urls as enrolment
from epro.coordination.participants import urls as participants

app_name = "coordination"
urlpatterns = [
    path("", home.studies, name="studies"),
    path("studies/<slug:key>/", include([*participants.urlpatterns, *enrolment.urlpatterns])),
]
