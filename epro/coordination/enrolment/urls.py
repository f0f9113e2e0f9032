from django.urls import path

from epro.coordination.enrolment import views

urlpatterns = [
    path("enrol/", views.enrol_one, name="enrol"),
    path("participants/<int:pk>/edit/", views.edit_participant, name="edit_participant"),
]
