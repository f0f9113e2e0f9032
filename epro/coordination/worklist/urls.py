from django.urls import path

from epro.coordination.worklist import views

urlpatterns = [
    path("worklist/", views.worklist, name="worklist"),
    path("calendar/", views.calendar, name="calendar"),
    path("progress/", views.progress, name="progress"),
]
