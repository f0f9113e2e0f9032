"""The process in which an embedded installation runs its heavy jobs, so that they never slow a patient's page."""

import os
import sys
import threading

import django


def main() -> None:
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(5)
    django.setup()
    from epro.jobs.queue import run_due
    from epro.jobs.registry import HEAVY

    run_due(HEAVY)


def _stop_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    main()
