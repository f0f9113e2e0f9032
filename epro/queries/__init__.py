"""Quick forms of the queries that patients make all day. Django takes far longer to write SQL than to run it."""

from epro.queries.prepared import Prepared, attach
from epro.queries.stand_ins import CannotPrepare
from epro.queries.statements import execute
from epro.queries.writing import insert, insert_all, insert_pair, update, update_all

__all__ = [
    "CannotPrepare",
    "Prepared",
    "attach",
    "execute",
    "insert",
    "insert_all",
    "insert_pair",
    "update",
    "update_all",
]
