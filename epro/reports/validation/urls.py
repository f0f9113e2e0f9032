from django.urls import path

from epro.reports.validation import views

app_name = "validation"
urlpatterns = [
    path("studies/<slug:key>/validation/", views.reports, name="reports"),
    path("studies/<slug:key>/validation/<int:number>/", views.report, name="report"),
    path("studies/<slug:key>/validation/<int:number>/report.pdf", views.download, {"suffix": "pdf"}, name="pdf"),
    path("studies/<slug:key>/validation/<int:number>/report.xlsx", views.download, {"suffix": "xlsx"}, name="workbook"),
]
