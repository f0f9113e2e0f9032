from django.urls import path

from epro.portal import preview, views

app_name = "portal"
urlpatterns = [
    path("p/<str:token>/", views.home, name="home"),
    path("p/<str:token>/<int:pk>/", views.questionnaire, name="questionnaire"),
    *(
        path(f"p/<str:token>/<int:pk>/{step}/", views.questionnaire, {"step": step}, name=step)
        for step in ("question", "review", "thanks")
    ),
    path("instruments/<str:key>/preview/", preview.preview, name="preview"),
    *(
        path(f"instruments/<str:key>/preview/{step}/", preview.preview, {"step": step}, name=f"preview_{step}")
        for step in ("welcome", "question", "review", "scores")
    ),
]
