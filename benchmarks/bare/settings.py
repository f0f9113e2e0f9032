from benchmarks.bare import tasks  # noqa: F401 - registers the job
from epro.settings import *  # noqa: F403

INSTALLED_APPS = [*INSTALLED_APPS, "benchmarks.bare"]  # noqa: F405
ROOT_URLCONF = "benchmarks.bare.urls"
EPRO_PRODUCTION = False  # no line in the log for each request
