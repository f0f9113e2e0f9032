from django.urls import path

from epro.coordination.enrolment import views

urlpatterns = [path("enrol/", views.enrol_one, name="enrol")]
