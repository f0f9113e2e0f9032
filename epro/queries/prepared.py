"""Querysets that are turned into SQL once."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import Model, QuerySet
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL

from epro.queries.statements import execute

Row = TypeVar("Row")
Value = int | str


class Prepared(Generic[Row]):
    """Decorates a function that makes a queryset. Its SQL is written once, and each call runs it and returns a list.

    The function is given stand-ins for its arguments, which are ids or texts, so it can only filter by them. A
    collection serves for `__in`; unless it holds just one value, the query is made the usual way. The function may use
    `select_related`, `defer`, `annotate`, `select_for_update` and `values_list` of columns; for prefetching, `attach`.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._build = build
        self._compiled = cache(lambda: _Compiled(build))

    def __call__(self, *arguments: Value | Collection[Value]) -> list[Row]:
        values: list[Value] = []
        for argument in arguments:
            if isinstance(argument, Value):
                values.append(argument)
            elif len(argument) == 1:
                values.extend(argument)
            else:
                return list(self._build(*arguments))
        return self._compiled().run(values)


def attach(parents: Iterable[Model], name: str, children: Iterable[Model]) -> None:
    """Shares out rows that are already loaded, as `prefetch_related(name)` would. `name` reverses a foreign key."""
    shares: dict[int, list[Model]] | None = None
    for parent in parents:
        manager = getattr(parent, name)
        if shares is None:
            shares = defaultdict(list)
            for child in children:
                shares[getattr(child, manager.field.attname)].append(child)
        for child in shares[parent.pk]:
            manager.field.set_cached_value(child, parent)
        rows = manager.get_queryset()
        rows._result_cache, rows._prefetch_done = shares[parent.pk], True
        vars(parent).setdefault("_prefetched_objects_cache", {})[name] = rows


class _Argument(int):
    """Marks where in a query's parameters the argument at this position goes."""


class _Compiled:
    """The steps of Django's `ModelIterable`, parted into what is the same each time and what is not."""

    def __init__(self, build: Callable[..., QuerySet[Any, Any]]) -> None:
        places = range(len(inspect.signature(build).parameters))
        query = build(*(RawSQL("%s", [_Argument(place)]) for place in places)).query
        self.compiler: Any = query.get_compiler(DEFAULT_DB_ALIAS)
        self.sql, self.parameters = self.compiler.as_sql()
        self.locks = query.select_for_update
        self.converters = self.compiler.get_converters([column for column, _, _ in self.compiler.select])
        self.models = None if query.values_select else _Builder(self.compiler.klass_info, self.compiler.select)

    def run(self, arguments: Sequence[Value]) -> list[Any]:
        if self.locks and not connections[DEFAULT_DB_ALIAS].in_atomic_block:
            raise transaction.TransactionManagementError("A row can be locked only in a transaction.")
        parameters = [arguments[each] if isinstance(each, _Argument) else each for each in self.parameters]
        rows = self.compiler.apply_converters(execute(self.sql, parameters), self.converters)
        if self.models is None:
            return [tuple(row) for row in rows]
        found = []
        for row in rows:
            found.append(model := self.models.build(row))
            for name, place in self.compiler.annotation_col_map.items():
                setattr(model, name, row[place])
        return found


class _Builder:
    """Makes a model and its related ones from a row, as unpickling does. `Model.__init__` is five times slower."""

    def __init__(self, info: dict[str, Any], select: Sequence[Any]) -> None:
        self.info, self.model = info, info["model"]
        self.columns = slice(info["select_fields"][0], info["select_fields"][-1] + 1)
        self.names = [column.target.attname for column, _, _ in select[self.columns]]
        self.pk = self.columns.start + self.names.index(self.model._meta.pk.attname)
        self.related = [_Builder(each, select) for each in info.get("related_klass_infos", ())]

    def build(self, row: Sequence[Any]) -> Model | None:
        if row[self.pk] is None:
            return None
        model: Model = self.model.__new__(self.model)
        vars(model).update(zip(self.names, row[self.columns], strict=True))
        model._state = ModelState()
        vars(model._state).update(adding=False, db=DEFAULT_DB_ALIAS, fields_cache={})
        for builder in self.related:
            other = builder.build(row)
            builder.info["local_setter"](model, other)
            if other is not None:
                builder.info["remote_setter"](other, model)
        return model
