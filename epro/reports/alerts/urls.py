from django.urls import path

from epro.reports.alerts import views

app_name = "alerts"
urlpatterns = [
    path("studies/<slug:key>/alerts/", views.alerts, name="list"),
    path("studies/<slug:key>/alerts/<int:pk>/", views.alert, name="alert"),
    path("studies/<slug:key>/alerts/<int:pk>/tried/", views.tried, name="tried"),
]
