from django.urls import path

from epro.coordination.attention import views

_ONE = "setup/attention/<slug:instrument>/<slug:name>/"
urlpatterns = [
    path("setup/attention/", views.rules, name="attention_rules"),
    path(_ONE, views.rule, name="attention_rule"),
    path(f"{_ONE}off/", views.switch_off, name="switch_off_attention_rule"),
    path(f"{_ONE}put-back/", views.put_back, name="put_back_attention_rule"),
]
