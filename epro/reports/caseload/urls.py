from django.urls import path

from epro.reports.caseload import views

app_name = "caseload"
urlpatterns = [path("caseload/", views.caseload, name="list")]
