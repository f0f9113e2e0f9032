from collections.abc import Callable

from django.urls import URLPattern, include, path

from epro.portal import pages, preview, tablet, views
from epro.portal.home import consent_page, diary_page, language_page
from epro.portal.views import View, link_view


def answering(gate: Callable[[View], View], prefix: str = "") -> list[URLPattern]:
    """The routes under a patient's home page. `gate` authorises the request and makes the `PatientAccess`."""
    response_page = gate(pages.response_page)
    return [
        path("", gate(pages.home), name=prefix.removesuffix("_") or "home"),
        path("<int:pk>/", response_page, name=f"{prefix}questionnaire"),
        *(
            path(f"<int:pk>/{step}/", response_page, {"step": step}, name=f"{prefix}{step}")
            for step in ("question", "review", "thanks")
        ),
    ]


by_link = [
    *answering(link_view),
    path("consent/", link_view(consent_page.consent), name="consent"),
    path("consent.pdf", link_view(views.consent_copy), name="consent_copy"),
    path("questionnaires.ics", link_view(views.calendar), name="calendar"),
    path("diary/<str:instrument>/", link_view(diary_page.diary), name="diary"),
    path("language/", link_view(language_page.language), name="language"),
    path("results/", link_view(views.results), name="results"),
]
on_tablet = [
    *answering(tablet.tablet_view, "tablet_"),
    path("consent/", tablet.tablet_view(consent_page.consent), name="tablet_consent"),
    path("language/", tablet.tablet_view(language_page.language), name="tablet_language"),
    path("hand-back/", tablet.hand_back, name="hand_back"),
    path("thanks/", tablet.thanks, name="tablet_finished"),
]

app_name = "portal"
urlpatterns = [
    # Under /p/, which the logs mask.
    path("p/tablet/", tablet.ended, name="tablet_ended"),
    path("p/tablet/<str:token>/", include(on_tablet)),
    path("p/<str:token>/", include(by_link)),
    path("instruments/<str:key>/preview/", preview.preview, name="preview"),
    *(
        path(f"instruments/<str:key>/preview/{step}/", preview.preview, {"step": step}, name=f"preview_{step}")
        for step in ("welcome", "question", "review", "scores")
    ),
]
