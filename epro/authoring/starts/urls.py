from django.urls import path

from epro.authoring.starts import views

urlpatterns = [
    path("from-file/", views.from_file, name="start_file"),
    path("from-file/<uuid:pk>/", views.choose_forms, name="start_choose"),
    path("from-list/", views.from_list, name="start_list"),
    path("from-table/", views.from_table, name="start_table"),
]
