from django.urls import path

from epro.operations.status import monitoring, views

app_name = "status"
urlpatterns = [
    path("health/live", monitoring.live, name="live"),
    path("health/ready", monitoring.ready, name="ready"),
    path("metrics", monitoring.metrics, name="metrics"),
    path("status/", views.page, name="page"),
    path("status/release/", views.release, name="release"),
    path("status/jobs/<int:pk>/retry/", views.retry, name="retry"),
    path("status/jobs/<int:pk>/dismiss/", views.dismiss, name="dismiss"),
    path("status/backup/", views.order_backup, name="order_backup"),
    path("status/backup/download/", views.download_backup, name="download_backup"),
]
