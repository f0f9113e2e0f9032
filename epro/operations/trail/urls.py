from django.urls import path

from epro.operations import lock_views
from epro.operations.erasure import views as rights
from epro.operations.trail import views

app_name = "audit"
_person = "studies/<slug:key>/participants/<int:pk>"
urlpatterns = [
    path("audit/", views.own_trail, name="installation"),
    path("audit/trail.csv", views.own_trail, {"export": True}, name="installation_csv"),
    path("audit/verify/", views.verifying, name="verify"),
    path("studies/<slug:key>/audit/", views.study_trail, name="study"),
    path("studies/<slug:key>/audit/trail.csv", views.study_trail, {"export": True}, name="study_csv"),
    path(f"{_person}/audit/", views.study_trail, name="participant"),
    path(f"{_person}/audit/trail.csv", views.study_trail, {"export": True}, name="participant_csv"),
    path(f"{_person}/export/", rights.export, name="export_record"),
    path(f"{_person}/erase/", rights.erase, name="erase"),
    path("studies/<slug:key>/setup/lock/", lock_views.lock, name="lock"),
    path("studies/<slug:key>/setup/unlock/", lock_views.lock, {"unlock": True}, name="unlock"),
]
