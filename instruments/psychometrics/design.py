"""Turning variables into the columns of a regression."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from instruments.psychometrics.estimable import Numbers, need_rows, need_variance
from instruments.psychometrics.sample import Sample


class Design(NamedTuple):
    """A regression's predictors. `names` are for the first variable's columns, which come first."""

    names: list[str]
    predictors: Numbers


def design(
    sample: Sample, outcome: Numbers, key: str, covariates: Iterable[str] = (), *, grouped: bool = False
) -> Design:
    """A regression's columns. A category has one for each level but the first, among the rows with every value."""
    keys = list(dict.fromkeys([key, *covariates]))
    columns, levels = {}, {}
    for name in keys:
        if sample.variable(name).kind == "category" or (grouped and name == key):
            grouping = sample.grouping(name)
            columns[name], levels[name] = np.where(grouping.codes < 0, np.nan, grouping.codes), grouping.levels
        else:
            columns[name] = sample.numbers(name)
    rows = ~np.isnan(np.column_stack([outcome, *columns.values()])).any(axis=1)
    need_rows(int(rows.sum()), 3)
    need_variance(columns[key][rows], sample.label(key))

    names, parts = [f"{sample.label(key)}, per unit"], []
    for name, values in columns.items():
        if name not in levels:
            parts.append(values)
            continue
        reference, *others = np.unique(values[rows]).astype(int).tolist()
        parts += [values == place for place in others]
        if name == key:
            names = [f"{levels[key][place]} against {levels[key][reference]}" for place in others]
    return Design(names, np.where(rows[:, None], np.column_stack(parts), np.nan))
