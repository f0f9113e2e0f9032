from django.urls import path

from epro.catalogue import views

app_name = "catalogue"
urlpatterns = [
    path("instruments/", views.instruments, name="instruments"),
    path("instruments/<slug:key>/", views.instrument, name="instrument"),
    path("instruments/<slug:key>/definition.yaml", views.definition, name="definition"),
]
