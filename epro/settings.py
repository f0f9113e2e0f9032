"""Settings, all read from the environment. With none set, epro runs embedded: SQLite and a worker of its own."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from django.conf import global_settings
from platformdirs import user_data_path

from epro import logs
from epro.environment import flag, keep_private, number, require_fit_for_production
from epro.keys import load_keys

django_stubs_ext.monkeypatch()
env = environ.Env()

PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates and static files inside the package; a checkout has them beside it.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent

EPRO_DATA = Path(env.str("EPRO_DATA", "") or user_data_path("epro")).expanduser().resolve()
EPRO_DATA.mkdir(mode=0o700, parents=True, exist_ok=True)
EPRO_BASE_URL = env.str("EPRO_BASE_URL", "").rstrip("/")
# `epro demo` leaves this file in its data folder, so every later command knows that the data are made up.
EPRO_DEMO_MARKER = EPRO_DATA / "SYNTHETIC"
EPRO_DEMO = EPRO_DEMO_MARKER.exists()
# A link to this machine is no use to a patient, so it is sent or printed only on a trial run.
EPRO_ALLOW_LOOPBACK_LINKS = EPRO_DEMO or env.bool("EPRO_ALLOW_LOOPBACK_LINKS", False)

_shared = env.str("DATABASE_URL", "").startswith(("postgres", "psql", "pgsql")) and bool(env.str("REDIS_URL", ""))
EPRO_PRODUCTION = flag("EPRO_PRODUCTION", _shared and not EPRO_DEMO)
EPRO_REQUIRE_TWO_FACTOR = flag("EPRO_REQUIRE_TWO_FACTOR", EPRO_PRODUCTION)
EPRO_IDLE_MINUTES = number("EPRO_IDLE_MINUTES", 30, least=1)

_keys = load_keys(EPRO_DATA, create=not EPRO_PRODUCTION)
if EPRO_PRODUCTION:
    require_fit_for_production(_keys, EPRO_BASE_URL)
SECRET_KEY = _keys["EPRO_SECRET_KEY"]
EPRO_LINK_KEY = _keys["EPRO_LINK_KEY"]
EPRO_AUDIT_KEY = _keys["EPRO_AUDIT_KEY"]
EPRO_FIELD_KEY = _keys["EPRO_FIELD_KEY"]

DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("EPRO_ALLOWED_HOSTS", default=[])]
if EPRO_BASE_URL:
    _base = urlsplit(EPRO_BASE_URL)
    ALLOWED_HOSTS.append(_base.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{_base.scheme}://{_base.netloc}"]
    SECURE_SSL_HOST = _base.netloc

_https = EPRO_BASE_URL.lower().startswith("https://")
EPRO_PROXIES = number("EPRO_PROXIES", int(_https), least=0)  # epro has no TLS of its own, so https means a proxy
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _https
SECURE_SSL_REDIRECT = _https and EPRO_PROXIES > 0
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = True
SILENCED_SYSTEM_CHECKS = ["security.W021"]  # joining the browsers' preload list is for the domain's owner to decide
SESSION_EXPIRE_AT_BROWSER_CLOSE = CSRF_COOKIE_HTTPONLY = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "crispy_forms",
    "django_tables2",
    "epro.audit",
    "epro.jobs",
    "epro.documents",
    "epro.accounts",
    "epro.catalogue",
    "epro.studies",
    "epro.responses",
    "epro.outreach",
    "epro.portal",
    "epro.reports",
    "epro.exchange",
    "epro.authoring",
    "epro.coordination",
    "epro.operations",
    "epro.demo",
]

MIDDLEWARE = [
    "epro.web.middleware.behind_proxies",
    "django.middleware.security.SecurityMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "epro.web.middleware.private_replies",
    "epro.web.body_limit.bounded_bodies",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "epro.accounts.middleware.limit_wrong_links",
    "epro.portal.middleware.hide_staff_cookies",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "epro.accounts.middleware.StaffOnly",
    "django.contrib.messages.middleware.MessageMiddleware",
]
DATA_UPLOAD_MAX_NUMBER_FIELDS = 25_000  # a paper form may have 10,000 items
ROOT_URLCONF = "epro.urls"
# "no-referrer" would break the CSRF check; this still keeps a patient's link from other sites.
SECURE_REFERRER_POLICY = "same-origin"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "epro.demo.context.synthetic",
            ],
        },
    },
]
CRISPY_ALLOWED_TEMPLATE_PACKS = ["pack"]
CRISPY_TEMPLATE_PACK = "pack"
DJANGO_TABLES2_TEMPLATE = "components/table.html"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
STATICFILES_FINDERS = ["django.contrib.staticfiles.finders.FileSystemFinder"]
STORAGES = global_settings.STORAGES | {"staticfiles": {"BACKEND": "epro.web.assets.Storage"}}
WHITENOISE_USE_FINDERS = True

_database: dict[str, Any] = (
    env.db_url("DATABASE_URL")
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": EPRO_DATA / "epro.sqlite3"}
)
if _database["ENGINE"].endswith("sqlite3"):
    _database["ENGINE"] = "epro.queries.sqlite3"
    # Without IMMEDIATE, a transaction that reads and then writes fails at once as "locked" instead of waiting.
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
    }
keep_private(EPRO_DATA, Path(_database["NAME"]) if _database["ENGINE"].endswith("sqlite3") else None)
DATABASES: dict[str, dict[str, Any]] = {"default": _database | {"CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
REDIS_URL = env.str("REDIS_URL", "")

# With no mail server, messages wait in the outbox.
EMAIL_URL = env.str("EMAIL_URL", "")
if EMAIL_URL:
    vars().update(env.email_url("EMAIL_URL"))
DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", "") or "epro@localhost"
EMAIL_TIMEOUT = 20

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["epro.accounts.backends.Backend"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
# allauth serves none of its own pages: its table keeps the second factor.
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*"]
MFA_ADAPTER = "epro.accounts.two_factor.Adapter"
MFA_TOTP_TOLERANCE = 1  # a phone's clock may be half a minute out
MFA_RECOVERY_CODE_DIGITS = 12  # so that allauth reads a stored seed as epro does
LOGIN_URL = "/accounts/login/"

LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en", "English"), ("es", "Spanish"), ("fr", "French"), ("de", "German"), ("ar", "Arabic")]
LOCALE_PATHS = [PACKAGE / "locale"]
TIME_ZONE = "UTC"
USE_TZ = True

LOGGING = logs.CONFIG
