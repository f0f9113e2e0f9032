from django.urls import path

from epro.coordination.mending import enrolments, moving, notes, overview, voiding

urlpatterns = [
    path("participants/<int:pk>/mistakes/", overview.mistakes, name="mistakes"),
    path("participants/<int:pk>/code/", enrolments.new_code, name="change_code"),
    path("participants/<int:pk>/in-error/", enrolments.in_error, name="mark_in_error"),
    path("participants/<int:pk>/restore/", enrolments.restore, name="restore_enrolment"),
    path("participants/<int:pk>/notes/", notes.notes, name="notes"),
    path("notes/<int:pk>/strike/", notes.strike, name="strike_note"),
    path("responses/<int:pk>/void/", voiding.void, name="void_response"),
    path("responses/<int:pk>/restore/", voiding.restore, name="restore_response"),
    path("responses/<int:pk>/move/", moving.move, name="move_response"),
]
