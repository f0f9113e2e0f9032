from typing import ClassVar

from django.db import connection, models
from django.http import HttpRequest, HttpResponse
from django.template import Context, Engine
from django.urls import path

from benchmarks.bare.tasks import nothing
from epro.jobs.queue import enqueue

PAGE = Engine().from_string("<!doctype html><title>Counter</title><p>Counter {{ row.pk }} is at {{ row.count }}.")


class Counter(models.Model):
    count = models.IntegerField(default=0)

    objects: ClassVar[models.Manager["Counter"]] = models.Manager()

    class Meta:
        app_label = "bare"

    def __str__(self) -> str:
        return f"Counter {self.pk}"


def make_counters(count: int) -> list[str]:
    """Makes counters and returns their addresses. Each client has its own, so none waits for another's lock."""
    with connection.schema_editor() as editor:
        editor.create_model(Counter)
    return [f"/count/{Counter.objects.create().pk}/" for _ in range(count)]


def count(request: HttpRequest, pk: int) -> HttpResponse:
    row = Counter.objects.get(pk=pk)
    row.count += 1
    row.save()
    return HttpResponse(PAGE.render(Context({"row": row})))


def queue_nothing(request: HttpRequest) -> HttpResponse:
    return HttpResponse(str(enqueue(nothing).pk))


urlpatterns = [path("count/<int:pk>/", count), path("nothing/", queue_nothing)]
