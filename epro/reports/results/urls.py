from django.urls import path

from epro.reports.results import views

app_name = "results"
urlpatterns = [path("studies/<slug:key>/results/", views.results, name="study")]
