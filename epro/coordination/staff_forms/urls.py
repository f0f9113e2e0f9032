from django.urls import URLPattern, URLResolver, include, path

from epro.coordination.staff_forms import filling, views

one_form = [
    path("", filling.start, name="start_staff_form"),
    path("not-done/", views.not_done, {"to": True}, name="staff_form_not_done"),
    path("wanted/", views.not_done, {"to": False}, name="staff_form_wanted"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("staff-forms/", views.worklist, name="staff_forms"),
    path("participants/<int:pk>/staff-forms/", views.of_participant, name="staff_forms_of"),
    path("visits/<int:pk>/<slug:instrument>/staff/", include(one_form)),
    path("responses/<int:pk>/staff/", filling.fill, name="fill_staff_form"),
    *(
        path(f"responses/<int:pk>/staff/{step}/", filling.fill, {"step": step}, name=f"staff_form_{step}")
        for step in ("question", "review")
    ),
]
