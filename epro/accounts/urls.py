from django.urls import path

from epro.accounts.views import entrance, own, staff

app_name = "accounts"
urlpatterns = [
    path("setup/", entrance.set_up, name="setup"),
    path("accounts/login/", entrance.sign_in, name="login"),
    path("accounts/login/code/", entrance.code, name="code"),
    path("accounts/logout/", entrance.sign_out, name="logout"),
    path("accounts/forgotten/", entrance.forgotten, name="forgotten"),
    path("accounts/password/<str:token>/", entrance.choose_password, name="choose_password"),
    path("accounts/", own.account, name="account"),
    path("accounts/change-password/", own.change_password, name="change_password"),
    path("accounts/two-factor/", own.set_up_two_factor, name="two_factor"),
    path("accounts/two-factor/off/", own.turn_off_two_factor, name="two_factor_off"),
    path("accounts/recovery-codes/", own.recovery_codes, name="recovery_codes"),
    path("staff/", staff.staff, name="staff"),
    path("staff/invite/", staff.invite, name="invite"),
    path("staff/<int:pk>/", staff.person, name="person"),
    path("staff/<int:pk>/edit/", staff.edit, name="edit"),
    path("staff/<int:pk>/link/", staff.new_link, name="new_link"),
    *(path(f"staff/<int:pk>/{what.replace('_', '-')}/", staff.change, {"what": what}, what) for what in staff.CHANGES),
]
