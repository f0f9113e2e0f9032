from django.urls import URLPattern, URLResolver, include, path

from epro.coordination.consent import assisted, record, views
from epro.portal.urls import answering


def _assisted(mode: str) -> URLResolver:
    routes = [
        *answering(assisted.assisted_view, f"{mode}_"),
        path("consent/", assisted.assisted_view(assisted.consent_first)),
    ]
    return path(f"visits/<int:visit_id>/{mode}/", include(routes), {"mode": mode})


urlpatterns: list[URLPattern | URLResolver] = [
    path("setup/consent/", views.versions, name="consent"),
    path("setup/consent/new/", views.publish, name="publish_consent"),
    path("participants/<int:pk>/consent/", record.from_paper, name="record_consent"),
    path("participants/<int:pk>/consent/<int:number>.pdf", record.copy, name="consent_copy"),
    path("participants/<int:pk>/consent/<int:number>/remove/", record.remove, name="remove_consent"),
    path("participants/<int:pk>/tablet/stop/", assisted.stop_tablet, name="stop_tablet"),
    path("visits/<int:visit_id>/tablet/", assisted.tablet, name="tablet"),
    _assisted("telephone"),
    _assisted("proxy"),
]
