from django.urls import include, path

from epro.authoring import views
from epro.authoring.amendments import urls as amendments
from epro.authoring.starts import urls as starts

app_name = "authoring"
_questionnaires = [
    path("", views.questionnaires, name="questionnaires"),
    path("drafts/<int:pk>/", views.builder, name="builder"),
]
urlpatterns = [
    path("studies/<slug:key>/questionnaires/", include(_questionnaires)),
    path("studies/<slug:key>/questionnaires/", include(starts.urlpatterns)),
    path("studies/<slug:key>/", include(amendments.urlpatterns)),
]
