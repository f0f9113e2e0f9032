import pytest
from django.core.management import CommandError, call_command

from epro.operations.server import greeting


@pytest.mark.parametrize(
    ("redis", "arguments", "message"),
    [
        ("", ["worker"], "REDIS_URL is not set"),
        ("", ["beat"], "REDIS_URL is not set"),
        ("", ["serve", "--workers", "0"], "must be 1 or more"),
        ("", ["serve", "--port", "70000"], "between 1 and 65535, not 70000"),
        ("", ["serve", "--host", "a..b"], "Cannot listen on a..b, port 8000"),
        ("redis://", ["worker", "--queues", "urgent,slow"], "no queue called 'slow'"),
        ("redis://", ["worker", "--concurrency", "0"], "at least 1"),
    ],
)
def test_a_mistake_is_explained(settings, redis, arguments, message):
    settings.REDIS_URL = redis
    with pytest.raises(CommandError, match=message):
        call_command(*arguments)


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("address", "base_url", "shown", "hinted"),
    [
        ("127.0.0.1", "", "http://127.0.0.1:8000/", False),
        ("::1", "", "http://[::1]:8000/", False),
        ("0.0.0.0", "", "http://127.0.0.1:8000/", True),
        ("0.0.0.0", "https://epro.example", "https://epro.example/", False),
    ],
)
def test_the_greeting_gives_an_address_that_works(settings, address, base_url, shown, hinted):
    settings.EPRO_BASE_URL = base_url
    text = greeting(address, 8000)
    assert f"running at {shown} " in text
    assert ("EPRO_BASE_URL" in text) == hinted


def test_a_redis_address_without_its_scheme_is_refused(settings):
    settings.REDIS_URL = "localhost:6379"
    with pytest.raises(CommandError, match="REDIS_URL must look like"):
        call_command("check")
