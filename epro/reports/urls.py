from django.urls import path

from epro.reports import views
from epro.reports.batches.views import batch
from epro.reports.caseload.reviewing import review
from epro.reports.files.views import file_page

app_name = "reports"
urlpatterns = [
    path("studies/<slug:key>/participants/<int:pk>/summary/", views.summary, name="summary"),
    path("studies/<slug:key>/participants/<int:pk>/summary.pdf", views.summary_pdf, name="summary_pdf"),
    path(
        "studies/<slug:key>/participants/<int:pk>/summary-one-page.pdf",
        views.summary_pdf,
        {"one_page": True},
        name="one_page_pdf",
    ),
    path("studies/<slug:key>/participants/<int:pk>/summary/text/", views.summary_text, name="summary_text"),
    path("studies/<slug:key>/participants/<int:pk>/diaries/<slug:instrument>/", views.diary, name="diary"),
    path("studies/<slug:key>/participants/<int:pk>/review/", review, name="review"),
    path("studies/<slug:key>/clinic-day/", batch, name="batch"),
    path("studies/<slug:key>/files/<int:pk>/", file_page, name="file"),
    path("studies/<slug:key>/files/<int:pk>/download/", file_page, {"download": True}, name="download"),
]
