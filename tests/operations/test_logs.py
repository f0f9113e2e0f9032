import logging
import sys

import pytest

from epro.logs import DiscreetFormatter

NAME = "Lovelace"


def logged(message, *values, error=None):
    return DiscreetFormatter().format(logging.LogRecord("epro", logging.ERROR, "", 0, message, values, error))


@pytest.mark.parametrize("text", ["/p/SECRET/q1/", "https://epro.example/p/SECRET", "/?next=%2Fp%2FSECRET%2F"])
def test_a_link_is_left_out(text):
    line = logged("Could not open %s today", text)
    assert "SECRET" not in line
    assert line.endswith("/p/[link] today")


def test_an_error_given_as_a_value_is_named_by_its_type():
    assert logged("Failed: %s", KeyError(NAME)) == "Failed: KeyError"
    assert logged(KeyError(NAME)) == "KeyError"


@pytest.mark.parametrize(("status", "traced"), [(403, False), (500, True)])
def test_only_a_fault_has_a_traceback(status, traced):
    record = logging.makeLogRecord({"name": "epro", "status_code": status, "exc_info": (KeyError, KeyError(), None)})
    assert ("KeyError" in DiscreetFormatter().format(record)) == traced


def test_a_traceback_keeps_each_type_and_place_but_no_message():
    try:
        try:
            int(NAME)
        except ValueError as error:
            raise LookupError(NAME) from error
    except LookupError:
        text = logged("Failed", error=sys.exc_info())
    assert text.index("int(NAME)") < text.index("\nValueError") < text.index("\nLookupError")
    assert NAME not in text
