from django.urls import include, path

from epro.exchange.definitions import downloads
from epro.exchange.definitions import views as definitions
from epro.exchange.exports.sdtm.views import sdtm_page
from epro.exchange.exports.views import export_page
from epro.exchange.imports import history
from epro.exchange.imports import views as imports

app_name = "exchange"
_imports = [
    path("participants/", imports.import_participants, name="import_participants"),
    path("participants/template.csv", imports.participants_template, name="participants_template"),
    path("responses/", imports.import_responses, name="import_responses"),
    path("responses/<timepoint>/<instrument>/template.csv", imports.responses_template, name="responses_template"),
    path("measures/", imports.import_measures, name="import_measures"),
    path("measures/<int:pk>/remove/", imports.remove_measure, name="remove_measure"),
    path("<uuid:pk>/", imports.upload_page, name="upload"),
    path("<uuid:pk>/problems.csv", imports.upload_problems, name="upload_problems"),
    path("<uuid:pk>/bad-rows.csv", imports.upload_bad_rows, name="upload_bad_rows"),
]
_definitions = [
    path("", definitions.upload, name="upload_definitions"),
    path("<uuid:pk>/", definitions.preview, name="definitions"),
    path("<uuid:pk>/<int:number>/", definitions.form_preview, name="definitions_form"),
]
urlpatterns = [
    path("definitions/", include(_definitions)),
    path("instruments/<slug:key>/download/", downloads.choices, name="downloads"),
    path("instruments/<slug:key>/download/<slug:system>/", downloads.download, name="download_definition"),
    path("studies/<slug:key>/export/", export_page, name="export"),
    path("studies/<slug:key>/export/sdtm/", sdtm_page, name="sdtm"),
    path("studies/<slug:key>/import/", include(_imports)),
    path("studies/<slug:key>/imports/", history.import_list, name="imports"),
    path("studies/<slug:key>/imports/<int:pk>/", history.past_import, name="past_import"),
]
