"""What epro is compared with: the same server, database and queue, doing next to nothing."""

SETTINGS = {"DJANGO_SETTINGS_MODULE": "benchmarks.bare.settings"}
