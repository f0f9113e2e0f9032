from django.urls import path

from epro.reports import views

app_name = "reports"
urlpatterns = [
    path("studies/<slug:key>/participants/<int:pk>/summary/", views.summary, name="summary"),
    path("studies/<slug:key>/participants/<int:pk>/summary.pdf", views.summary_pdf, name="summary_pdf"),
]
