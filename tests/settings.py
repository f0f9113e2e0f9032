"""The product's settings, on a throwaway data folder."""

import atexit
import os
import shutil
import tempfile

os.environ["EPRO_DATA"] = tempfile.mkdtemp(prefix="epro-tests-")
atexit.register(shutil.rmtree, os.environ["EPRO_DATA"], ignore_errors=True)

from epro.settings import *  # noqa: F403
from epro.settings import DATABASES, EPRO_DATA

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, as in the product: an in-memory database has neither WAL nor a connection per thread.
    DATABASES["default"]["TEST"] = {"NAME": str(EPRO_DATA / "test.sqlite3")}
    # It need not outlast a power cut. The fault tests run real processes, on the product's own settings.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
EPRO_ALLOW_LOOPBACK_LINKS = True
EPRO_IDLE_MINUTES = 10**7  # tests move the clock on by months
