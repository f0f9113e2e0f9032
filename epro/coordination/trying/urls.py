from django.urls import path

from epro.coordination.trying import views

urlpatterns = [
    path("tests/add/", views.add, name="add_test"),
    path("tests/clear/", views.clear, name="clear_tests"),
    path("visits/<int:pk>/bring-forward/", views.bring_forward, name="bring_forward"),
    path("visits/<int:pk>/try-again/", views.try_again, name="try_again"),
]
