"""Score a table of answers, with no database. Prints CSV: the columns that are not items, each score, and notes."""

import argparse
import shutil
import sys
from functools import partial
from tempfile import TemporaryFile
from typing import IO

from epro.commands._answers import add_answer_arguments, read_answers
from instruments.tables import CsvWriter
from instruments.tables.answers import AnswerTable
from instruments.tables.scores import scored_rows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_answer_arguments(parser)


def run(options: argparse.Namespace) -> None:
    # Held back in a file: a bad cell in the last row must leave no partial table, whatever the table's size.
    with TemporaryFile(buffering=0) as draft:
        read_answers(options, partial(_write, draft))
        draft.seek(0)
        shutil.copyfileobj(draft, sys.stdout.buffer)


def _write(draft: IO[bytes], answers: AnswerTable) -> None:
    draft.seek(0)
    draft.truncate()
    with open(draft.fileno(), "w", encoding="utf-8", newline="", closefd=False) as file:
        write = CsvWriter(file, line_end="\n").write
        for row in scored_rows(answers):
            write(row)
