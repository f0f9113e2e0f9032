from django.urls import path

from epro.coordination.entry import diaries, downloads, views

urlpatterns = [
    path("visits/<int:pk>/<slug:instrument>/paper/", views.enter_paper, name="enter_paper"),
    path("visits/<int:pk>/<slug:instrument>/form.pdf", downloads.visit_form, name="visit_form"),
    path("participants/<int:pk>/diaries/<slug:instrument>/paper/", diaries.enter_diary, name="enter_diary"),
    path("responses/<int:pk>/history/", views.history, name="response_history"),
    path("responses/<int:pk>/correct/", views.correct, name="correct_response"),
    path("responses/<int:pk>/finalise/", views.finalise, name="finalise_draft"),
]
outside_study = [
    path("instruments/<slug:key>/form/", downloads.blank_form, name="blank_form"),
    path("instruments/<slug:key>/form/<int:number>/", downloads.blank_form, name="blank_form"),
]
