from django.conf import settings
from django.http import HttpRequest


def synthetic(request: HttpRequest) -> dict[str, bool]:
    return {"synthetic": settings.EPRO_DEMO}
