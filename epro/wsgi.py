import logging
import os
import time

import django
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.http import HttpRequest, HttpResponseBase

logger = logging.getLogger("epro.requests")


class LoggedHandler(WSGIHandler):
    """Logs each request, except health checks that pass. `epro.logs` puts its route in place of its path."""

    def get_response(self, request: HttpRequest) -> HttpResponseBase:
        start = time.perf_counter()
        response = super().get_response(request)
        if response.status_code != 200 or not request.path.startswith("/health/"):
            took = round(1000 * (time.perf_counter() - start), 1)
            logger.info("", extra={"request": request, "status_code": response.status_code, "duration_ms": took})
        return response


os.environ.setdefault("DJANGO_SETTINGS_MODULE", "epro.settings")
django.setup(set_prefix=False)
application = LoggedHandler() if settings.EPRO_PRODUCTION else WSGIHandler()
