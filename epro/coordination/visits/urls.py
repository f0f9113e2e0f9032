from django.urls import path

from epro.coordination.visits import bulk, views

urlpatterns = [
    path("visits/missed/", bulk.missed, name="mark_missed"),
    path("visits/reopen/", bulk.reopening, name="reopen"),
    path("visits/<int:pk>/reschedule/", views.rescheduling, name="reschedule"),
    path("participants/<int:pk>/visits/new/", views.unscheduled, name="add_visit"),
    path("participants/<int:pk>/start-date/", views.start_date, name="start_date"),
]
