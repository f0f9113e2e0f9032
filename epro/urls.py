from django.urls import include, path

handler500 = "epro.portal.views.server_error"
urlpatterns = [
    path("", include("epro.portal.urls")),
    path("", include("epro.accounts.urls")),
    path("", include("epro.catalogue.urls")),
    path("", include("epro.outreach.urls")),
    path("", include("epro.exchange.urls")),
    path("", include("epro.exchange.api.urls")),
    path("", include("epro.reports.urls")),
    path("", include("epro.reports.alerts.urls")),
    path("", include("epro.reports.caseload.urls")),
    path("", include("epro.reports.results.urls")),
    path("", include("epro.reports.validation.urls")),
    path("", include("epro.authoring.urls")),
    path("", include("epro.coordination.urls")),
    path("", include("epro.operations.status.urls")),
    path("", include("epro.operations.trail.urls")),
]
