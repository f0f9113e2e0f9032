from django.urls import include, path

from epro.outreach.views import chasing, opt_out, outbox, rehearsal, setup

app_name = "outreach"
in_study = [
    path("setup/messages/", setup.timing, name="settings"),
    path("setup/messages/<slug:kind>/<slug:language>/", setup.text, name="text"),
    path("setup/names/<slug:language>/", setup.names, name="names"),
    path("messages/", outbox.outbox, name="outbox"),
    path("messages/<int:pk>/", outbox.message, name="message"),
    path("messages/send/", chasing.send_now, name="send_now"),
    path("participants/<int:pk>/messages/", rehearsal.shown_messages, name="shown_messages"),
    path("letters/", chasing.letters, name="letters"),
    path("letters/print/", chasing.print_letters, name="print_letters"),
    path("calls/<int:pk>/", chasing.call, name="call"),
    path("participants/<int:pk>/reminders/stop/", chasing.contact, {"stop": True}, name="stop_reminders"),
    path("participants/<int:pk>/reminders/restart/", chasing.contact, {"stop": False}, name="restart_reminders"),
]
urlpatterns = [
    path("studies/<slug:key>/", include(in_study)),
    # Under /p/, which the logs mask.
    path("p/stop/<str:token>/", opt_out.opt_out, name="opt_out"),
]
