from django.urls import include, path

from epro.authoring import views
from epro.authoring.amendments import urls as amendments
from epro.authoring.builder import views as builder
from epro.authoring.starts import urls as starts

app_name = "authoring"
_questionnaires = [
    path("", views.questionnaires, name="questionnaires"),
    path("copy/", views.copy, name="copy"),
    path("upload/", views.upload, name="upload"),
    path("edit/<slug:form>/", views.edit, name="edit"),
    path("drafts/restore/", builder.restore, name="restore"),
    path("drafts/picture/", builder.picture, name="picture"),
    path("drafts/<int:pk>/", builder.builder, name="builder"),
    path("drafts/<int:pk>/state/", builder.draft_state, name="draft_state"),
    path("drafts/<int:pk>/preview/", builder.draft_preview, name="draft_preview"),
    path("drafts/<int:pk>/download/", views.download, name="download_draft"),
    path("drafts/<int:pk>/discard/", views.discard, name="discard"),
]
urlpatterns = [
    path("studies/<slug:key>/questionnaires/", include(_questionnaires)),
    path("studies/<slug:key>/questionnaires/", include(starts.urlpatterns)),
    path("studies/<slug:key>/", include(amendments.urlpatterns)),
]
