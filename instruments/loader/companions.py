"""Items that are drawn inside another: “Prefer not to say”, and the box for “Other, please say”."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from instruments.companion_words import usual_words
from instruments.expressions import quote
from instruments.items import Code, Item, Option
from instruments.loader.document import Place
from instruments.loader.items import Entry
from instruments.loader.schema import EntrySpec, InstrumentSpec


def implied_by(host: Item, entry: Entry, spec: InstrumentSpec) -> Iterator[tuple[Item, Entry]]:
    """The companions that the host's keys ask for, each with an entry that has its skip rule and the key's place."""
    if not host.prefer_not_to_say and not any(option.please_say for option in host.options):
        return
    declined, please_say = usual_words(spec.language)
    declined, please_say = spec.declined_label or declined, spec.please_say_label or please_say
    plain = Item(
        id="", type="text", text="", label="", part=host.part, heading=host.heading, host=host.id, implied=True
    )
    asking = [option for option in host.options if option.please_say]
    for option in asking:
        place = entry.place / "options" / str(option.code) / "please_say" if entry.spec.options else entry.place
        box = replace(
            plain,
            id=f"{host.id}_other" + (f"_{option.code}" if len(asking) > 1 else ""),
            format="line",
            text=please_say,
            label=f"{host.label} ({option.label})",
            host_option=option.code,
            identifying=host.identifying,
        )
        yield box, Entry(EntrySpec.model_construct(), place, ((_chosen(host, option.code), place),))
    if host.prefer_not_to_say:
        tick = replace(
            plain,
            id=f"{host.id}_declined",
            type="choice",
            text=declined,
            label=f"{host.label} ({declined})",
            options=(Option(1, declined, 1),),
        )
        yield tick, Entry(EntrySpec.model_construct(), entry.place / "prefer_not_to_say", entry.conditions)


def placed(item: Item, entry: Entry, earlier: Mapping[str, Item]) -> tuple[Item, Entry]:
    """A text item that says `in_place`, tied to its host's option."""
    if (where := entry.spec.in_place) is None:
        return item, entry
    place = entry.place / "in_place"
    place.needs([where.of])
    host = earlier.get(where.of)
    if host is None or host.part != item.part or host.host or host.type not in ("choice", "multiple"):
        raise (place / "of").error(f"{where.of!r} is not a question with options that comes earlier in the same part")
    if where.option not in host.codes:
        raise (place / "option").error(f"{host.id!r} has no code {where.option}; its codes are {', '.join(host.codes)}")
    code = host.codes[where.option]
    conditions = (*entry.conditions, (_chosen(host, code), place))
    return replace(item, host=host.id, host_option=code, heading=host.heading), entry._replace(conditions=conditions)


def name_taken(item: Item, place: Place) -> Exception:
    if item.declines:
        return place.error(
            f"'prefer_not_to_say' adds an item called {item.id!r}, and that id is taken; rename the other"
        )
    return place.error(
        f"'please_say' adds an item called {item.id!r}, and that id is taken; rename the other, or give it"
        f" 'in_place: {{of: {item.host}, option: {item.host_option}}}' and remove 'please_say'"
    )


def _chosen(host: Item, code: Code) -> str:
    written = str(code) if isinstance(code, int) else '"' + code.replace('"', '""') + '"'
    return f"{quote(host.id)} {'has' if host.type == 'multiple' else '='} {written}"
