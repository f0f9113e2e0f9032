from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
outside_study: list[URLPattern] = []
