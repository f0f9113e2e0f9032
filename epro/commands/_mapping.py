"""The options that say how a table's columns and values are to be read."""

import argparse
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epro.errors import Refused
from instruments.tables.header import column_key
from instruments.tables.mapping import ALL_ITEMS, ColumnMapping
from instruments.tables.recoding import value_key

_QUOTED = r'"(?:[^"]|"")*"'
_RANGE = re.compile(r"(?P<stem>[^\W\d]*)(?P<first>-?\d{1,9}) ?(?:-|–|\.\.) ?(?P=stem)(?P<last>-?\d{1,9})")
_LONGEST_RANGE = 1001
_Pair = tuple[str, str]


def add_mapping_arguments(parser: argparse.ArgumentParser) -> None:
    note = 'Each may be repeated. Put "double quotes" around a name or value that holds , : = or +.'
    add = parser.add_argument_group("mapping", note).add_argument
    for flag, read, metavar, text in (
        ("--recode", _recode, "TARGET:OLD=NEW,...", "change a column's values, or with no TARGET all items': 1-4=0-3"),
        ("--join", _join, "TARGET=COLUMN+COLUMN", "join columns with a space"),
        ("--set", _setting, "TARGET=VALUE", "one value for all rows that have none"),
        ("--ignore", _unquoted, "COLUMN", "do not read this column"),
        ("--assume", _assumption, "KEY=VALUE", "settle a question that the table raises"),
    ):
        add(flag, type=read, action="append", default=[], metavar=metavar, help=text)
    add("--bad-rows", type=Path, metavar="FILE", help="leave the bad rows out, and write them to this CSV file")


def mapping_from(options: argparse.Namespace | Mapping[str, Any]) -> ColumnMapping:
    """The mapping that a command's options give, `--map` among them."""
    given = vars(options) if isinstance(options, argparse.Namespace) else options
    recodes: dict[str, list[_Pair]] = {}
    for target, pairs in given.get("recode") or ():
        same = next((known for known in recodes if column_key(known) == column_key(target)), target)
        recodes.setdefault(same, []).extend(pairs)
    renames = [*(given.get("map") or ()), *((column, "") for column in given.get("ignore") or ())]
    return ColumnMapping(
        renames=_once("--map and --ignore name the column", renames),
        recodes={target: _once("--recode names the value", pairs) for target, pairs in recodes.items()},
        joins=_once("--join names", given.get("join") or []),
        constants=_once("--set names", given.get("set") or []),
        assumptions=_once("--assume names", given.get("assume") or []),
    )


def _once(subject: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for name, value in pairs:
        if seen.setdefault(value_key(name), value) != value:
            raise Refused(f"{subject} {name!r} twice.")
    return dict(pairs)


def read_pairs(text: str) -> list[_Pair]:
    cut = (_split(each, "=") for each in _split(text, ",") if each.strip())
    pairs = [(_unquoted("=".join(column)), _unquoted(item)) for *column, item in cut]
    if not all(map(all, pairs)):
        raise argparse.ArgumentTypeError("write COLUMN=ITEM, with commas between pairs, such as DPQ010=q1,DPQ020=q2")
    return pairs


def _recode(text: str) -> tuple[str, list[_Pair]]:
    target, *rest = _split(text, ":")
    if not rest or len(_split(target, "=")) > 1:
        target, rest = ALL_ITEMS, [text]
    pairs = []
    for each in filter(str.strip, _split(":".join(rest), ",")):
        *old, new = _split(each, "=")
        if not old:
            raise argparse.ArgumentTypeError(f"{each!r} is not OLD=NEW. Write like sex:F=Female,M=Male or 1-4=0-3")
        pairs += _spread("=".join(old).strip(), new.strip())
    if not pairs:
        raise argparse.ArgumentTypeError("write TARGET:OLD=NEW, such as sex:F=Female,M=Male")
    return _unquoted(target) or ALL_ITEMS, pairs


def _spread(old: str, new: str) -> list[_Pair]:
    """The pairs that two ranges stand for. One range alone is a value, as in `1-2=1` for an answer headed "1-2"."""
    olds, news = _range(old), _range(new)
    if not (olds and news):
        return [(_unquoted(old), _unquoted(new))]
    if len(olds) != len(news):
        raise argparse.ArgumentTypeError(f"{old} has {len(olds)} values, but {new} has {len(news)}")
    return list(zip(olds, news, strict=True))


def _range(text: str) -> list[str]:
    if not (match := _RANGE.fullmatch(text)):
        return []
    first, last = int(match["first"]), int(match["last"])
    if abs(last - first) >= _LONGEST_RANGE:
        raise argparse.ArgumentTypeError(f"the range {text} has more than {_LONGEST_RANGE:,} values")
    digits = max((len(end) for end in (match["first"], match["last"]) if end.startswith("0")), default=0)
    step = 1 if first <= last else -1
    return [f"{match['stem']}{number:0{digits}}" for number in range(first, last + step, step)]


def _join(text: str) -> tuple[str, list[str]]:
    target, *rest = _split(text, "=")
    columns = [_unquoted(each) for each in _split("=".join(rest), "+")]
    if not target.strip() or len(columns) < 2 or not all(columns):
        raise argparse.ArgumentTypeError("write TARGET=COLUMN+COLUMN, such as name=forename+surname")
    return _unquoted(target), columns


def _setting(text: str) -> _Pair:
    name, *rest = _split(text, "=")
    pair = _unquoted(name), _unquoted("=".join(rest))
    if not all(pair):
        raise argparse.ArgumentTypeError("write a name, = and a value")
    return pair


def _assumption(text: str) -> _Pair:
    key, _, value = text.rpartition("=")  # a key may hold a cell's text
    if not (key.strip() and value.strip()):
        raise argparse.ArgumentTypeError("write KEY=VALUE, as the question gives them")
    return key.strip(), value.strip()


def _split(text: str, sign: str) -> list[str]:
    """Cuts at each sign that is not inside a quoted name or value."""
    parts = [""]
    for token in re.findall(rf"(?:^|(?<=[,:=+]))\s*{_QUOTED}\s*(?=$|[,:=+])|.", text, re.DOTALL):
        if token == sign:
            parts.append("")
        else:
            parts[-1] += token
    return parts


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, text) else text
