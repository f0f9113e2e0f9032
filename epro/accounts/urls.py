from django.contrib.auth.views import LogoutView
from django.urls import path

from epro.accounts import views

app_name = "accounts"
urlpatterns = [
    path("accounts/login/", views.sign_in, name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("setup/", views.set_up, name="setup"),
]
