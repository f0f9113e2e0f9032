from django.urls import path

from epro.coordination.wording import views

outside_study = [
    path("instruments/<slug:key>/wording.xlsx", views.sheet, name="wording_sheet"),
    path("instruments/<slug:key>/wording/", views.upload, name="add_wording"),
    path("instruments/<slug:key>/wording/<int:pk>/", views.pack, name="wording"),
    path("instruments/<slug:key>/wording/<int:pk>.xlsx", views.sheet, name="pack_sheet"),
]
