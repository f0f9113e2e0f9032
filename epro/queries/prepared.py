"""Querysets that are turned into SQL once."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from typing import Any, Generic, TypeVar

from django.core.exceptions import EmptyResultSet, ValidationError
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import Model, QuerySet
from django.db.models.base import ModelState
from django.db.models.query import ModelIterable, ValuesListIterable
from django.utils.functional import cached_property

from epro.queries.stand_ins import CannotPrepare, Place, build_with_stand_ins
from epro.queries.statements import execute

Row = TypeVar("Row")
Value = int | str
_PLAIN = (int, str)


class Prepared(Generic[Row]):
    """Decorates a function that makes a queryset. Its SQL is written once, and each call runs it and returns a list.

    The function is given stand-ins for its arguments, which are ids or texts, so it can only filter by them. A
    collection serves for `__in`; unless it holds just one value, the query is made the usual way. The function may use
    `select_related`, `defer`, `annotate`, `select_for_update` and `values_list` of columns; for prefetching, `attach`.

    A call raises `CannotPrepare` if the function does anything else with an argument, reads the clock or the database,
    or asks for rows other than models or plain tuples.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self._build = build
        self._name = getattr(build, "__qualname__", repr(build))
        self._is_faithful = cache(self._matches_django)

    def __call__(self, *arguments: Value | Collection[Value]) -> list[Row]:
        compiled = self._compiled  # first, so that a fault is refused whichever way this call goes
        if len(arguments) != compiled.arity:
            raise CannotPrepare(f"{self._name} takes {compiled.arity} arguments, and was given {len(arguments)}.")
        values = [each if type(each) in _PLAIN else self._only_value(each) for each in arguments]
        if None in values or not self._is_faithful(tuple(map(type, arguments)), tuple(map(type, values))):
            return list(self.queryset(*arguments))
        return compiled.run(values)

    def queryset(self, *arguments: Value | Collection[Value]) -> QuerySet[Any, Row]:
        """The same query, made the usual way."""
        return self._build(*arguments)

    @cached_property
    def _compiled(self) -> "_Compiled":
        try:
            return _Compiled(self._build)
        except CannotPrepare as fault:
            raise CannotPrepare(f"{self._name} cannot be prepared: {fault}") from fault

    def _matches_django(self, given: Sequence[type], plain: Sequence[type]) -> bool:
        """Whether Django writes the same SQL for arguments of these types. It converts a text for a date, for one."""
        samples = [place + 2 if kind is int else f" Sample_{place}%" for place, kind in enumerate(plain)]
        arguments: list[Any] = [each if kind in _PLAIN else [each] for each, kind in zip(samples, given, strict=True)]
        try:
            sql, parameters = self.queryset(*arguments).query.get_compiler(DEFAULT_DB_ALIAS).as_sql()
        except (EmptyResultSet, TypeError, ValidationError, ValueError):
            return False
        own, brackets = self._compiled, str.maketrans("", "", "()")
        same_values = list(map(repr, parameters)) == list(map(repr, own.parameters_for(samples)))
        return same_values and sql.translate(brackets) == own.sql.translate(brackets)

    def _only_value(self, argument: object) -> Value | None:
        """The one plain value in a collection, or None if the query must be made the usual way."""
        if isinstance(argument, Value):  # a boolean or an enum, which a helper could tell apart with `is`
            return None
        if not isinstance(argument, Collection):
            raise CannotPrepare(f"{self._name} takes ids, texts or collections, not {type(argument).__name__}.")
        value = next(iter(argument)) if len(argument) == 1 else None
        return value if type(value) in _PLAIN else None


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


class _Compiled:
    """The steps of Django's `ModelIterable`, parted into what is the same each time and what is not."""

    def __init__(self, build: Callable[..., QuerySet[Any, Any]]) -> None:
        queryset = build_with_stand_ins(build)
        gives_models = _gives_models(queryset)
        self.compiler: Any = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        self.sql, self.parameters = self.compiler.as_sql()
        names = inspect.signature(build).parameters
        used = {each for each in self.parameters if type(each) is Place}
        if unused := [name for place, name in enumerate(names) if place not in used]:
            raise CannotPrepare(f"it does not filter by its argument '{unused[0]}'.")
        self.arity = len(names)
        self.locks = queryset.query.select_for_update
        self.converters = self.compiler.get_converters([column for column, _, _ in self.compiler.select])
        self.models = _Builder(self.compiler.klass_info, self.compiler.select) if gives_models else None

    def parameters_for(self, arguments: Sequence[Any]) -> list[Any]:
        return [arguments[each] if type(each) is Place else each for each in self.parameters]

    def run(self, arguments: Sequence[Any]) -> list[Any]:
        if self.locks and not connections[DEFAULT_DB_ALIAS].in_atomic_block:
            raise transaction.TransactionManagementError("A row can be locked only in a transaction.")
        rows = self.compiler.apply_converters(execute(self.sql, self.parameters_for(arguments)), self.converters)
        if self.models is None:
            return [tuple(row[: self.compiler.col_count]) for row in rows]  # DISTINCT also selects what it orders by
        found = []
        for row in rows:
            found.append(model := self.models.build(row))
            for name, place in self.compiler.annotation_col_map.items():
                setattr(model, name, row[place])
        return found


def _gives_models(queryset: Any) -> bool:
    """Whether the rows are models, and not tuples. Any other kind is refused."""
    if queryset._iterable_class not in (ModelIterable, ValuesListIterable):
        raise CannotPrepare("it uses values(), flat=True or named=True. Its rows must be models or plain tuples.")
    if queryset._prefetch_related_lookups:
        raise CannotPrepare("it uses prefetch_related(). Load those rows with a second query, and attach() them.")
    if queryset.query.extra_select:
        raise CannotPrepare("it uses extra(select=...). Use annotate().")
    if queryset.db != DEFAULT_DB_ALIAS:
        raise CannotPrepare(f"it reads the database '{queryset.db}'. Only the default one is prepared.")
    return queryset._iterable_class is ModelIterable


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
