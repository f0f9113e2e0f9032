from django.urls import URLPattern, path

from epro.coordination.setup import adoption, creation, hub, team, views


def _rows(kind: str) -> list[URLPattern]:
    one = f"setup/{kind}s/<slug:row_key>/"
    return [
        path(f"setup/new-{kind}/", views.edit, {"kind": kind}, name=f"setup_new_{kind}"),
        path(one, views.edit, {"kind": kind}, name=f"setup_{kind}"),
        path(f"{one}remove/", views.remove, {"kind": kind}, name=f"setup_remove_{kind}"),
    ]


urlpatterns = [
    path("setup/", hub.hub, name="setup"),
    path("setup/state/<slug:to>/", hub.state, name="setup_state"),
    path("setup/details/", views.details, name="setup_details"),
    *(route for kind in views.KINDS for route in _rows(kind)),
    path("setup/timepoints/<slug:row_key>/instruments/", views.assignments, name="setup_assignments"),
    path("setup/diaries/", views.diaries, name="setup_diaries"),
    path("setup/wording/<slug:instrument>/", adoption.newer_wording, name="setup_newer_wording"),
    path("setup/pin-versions/", adoption.pin, name="setup_pin_versions"),
    path("setup/randomisation/", views.randomisation, name="setup_randomisation"),
    path("setup/team/", team.team, name="team"),
    path("setup/team/new/", team.member, name="new_member"),
    path("setup/team/<int:pk>/", team.member, name="member"),
    path("setup/team/<int:pk>/remove/", team.remove_member, name="remove_member"),
]
outside_study = [
    path("new-study/", creation.new_study, name="new_study"),
    path("teams/", team.teams, name="teams"),
]
