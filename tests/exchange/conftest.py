from io import StringIO

import pytest
from django.core.management import call_command

from instruments.tables import TableError


@pytest.fixture
def run(tmp_path, db):
    """`run("participants", "tsqm", table="code,...")` gives what the import printed, and its warnings."""

    def run(command, *arguments, table):
        path, out, err = tmp_path / "table", StringIO(), StringIO()
        path.write_bytes(table if isinstance(table, bytes) else table.encode())
        call_command(command, "import", *arguments, str(path), stdout=out, stderr=err)
        return out.getvalue(), err.getvalue()

    return run


@pytest.fixture
def problems(run):
    def problems(*arguments, table):
        with pytest.raises(TableError) as raised:
            run(*arguments, table=table)
        return {(problem.row, problem.column): problem.message for problem in raised.value.problems}

    return problems


@pytest.fixture
def questions(run):
    """The questions that stop an import, by key."""

    def questions(*arguments, table):
        with pytest.raises(TableError) as raised:
            run(*arguments, table=table)
        return {question.key: question for question in raised.value.questions}

    return questions
