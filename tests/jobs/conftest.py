import pytest

from epro.jobs import registry


@pytest.fixture
def own_registry():
    """Only the test's own kinds of job exist while it runs."""
    before = [(table, dict(table)) for table in (registry.HANDLERS, registry.PERIODIC)]
    for table, _ in before:
        table.clear()
    yield
    for table, entries in before:
        table.clear()
        table.update(entries)
