from io import StringIO
from itertools import count

import pytest
from django.core.management import call_command

from tests.exchange.exports import awkward


@pytest.fixture
def odd(db):
    return awkward.make_study()


@pytest.fixture
def export(tmp_path):
    """`export("odd", "csv", "--no-arms")` runs the command, and gives the path that it wrote."""
    numbers = count()

    def export(key, format_name, *options, to=None):
        path = to or tmp_path / f"export{next(numbers)}"
        call_command("export", key, "--format", format_name, "-o", str(path), *options, stdout=StringIO())
        return path

    return export
