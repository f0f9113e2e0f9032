from django.urls import path

from epro.coordination.participants import views

urlpatterns = [
    path("", views.participants, name="participants"),
    path("participants/<int:pk>/", views.participant, name="participant"),
    path("participants/<int:pk>/link/", views.new_link, name="new_link"),
    path("participants/<int:pk>/link/unblock/", views.unblock, name="lift_block"),
    path("participants/<int:pk>/status/", views.status, name="participant_status"),
    path("participants/<int:pk>/visits.ics", views.calendar_file, name="calendar_file"),
]
