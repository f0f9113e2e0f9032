from django.urls import path

from epro.catalogue import views
from epro.catalogue.fhir import views as fhir

app_name = "catalogue"
urlpatterns = [
    path("instruments/", views.instruments, name="instruments"),
    path("instruments/<slug:key>/", views.instrument, name="instrument"),
    path("instruments/<slug:key>/definition.yaml", views.definition, name="definition"),
    path("fhir/", fhir.overview, name="fhir"),
    path("fhir/base/", fhir.change_base, name="fhir_base"),
    path("fhir/extensions.json", fhir.extensions, name="fhir_extensions"),
]
