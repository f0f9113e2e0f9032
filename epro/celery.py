"""The Celery application. Its messages carry no work of their own: they only wake a worker (see `epro.jobs`)."""

from celery import Celery
from django.conf import settings

WORK_TASK = "epro.work"
# A nudge may be lost, so Redis need not hear that it was taken. If that word fails, the worker never takes another.
_REDIS = {"socket_connect_timeout": 5, "ack_emulation": False}

# No fix-ups: the `epro` command has set Django up, and the task looks after its own database connection.
app = Celery("epro", fixups=[], include=["epro.jobs.worker"])
app.conf.update(
    broker_url=settings.REDIS_URL or "memory://localhost/",
    broker_transport_options=_REDIS if settings.REDIS_URL else {"polling_interval": 0.05},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    task_publish_retry=False,
    worker_cancel_long_running_tasks_on_connection_loss=True,  # no task is acknowledged late: this only ends a warning
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_prefetch_multiplier=1,
    worker_redirect_stdouts=False,
)
