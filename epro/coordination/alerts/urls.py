from django.urls import path

from epro.coordination.alerts import views

urlpatterns = [
    path("setup/alerts/", views.rules, name="alert_rules"),
    path("setup/alerts/new/<slug:instrument>/", views.new_rule, name="new_alert_rule"),
    path("setup/alerts/<int:pk>/", views.rule, name="alert_rule"),
    path("setup/alerts/<int:pk>/remove/", views.removal, name="remove_alert_rule"),
]
