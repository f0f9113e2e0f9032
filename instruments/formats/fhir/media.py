"""An item's picture, where the file holds it. No address is ever fetched."""

from instruments.formats.fhir.elements import Json, extension, first, objects, string
from instruments.formats.pictures import Picture, decoded, take_picture


def picture_of(item: Json, form: Json) -> Picture | None:
    media = first(extension(item, "itemMedia"))
    address, title = string(media.get("url")), string(media.get("title"))
    if data := string(media.get("data")) or _held_at(address, form):
        return Picture(decoded(data), title)
    return take_picture(string(extension(first(item.get("_text")), "rendering-xhtml")))[1]


def _held_at(address: str, form: Json) -> str:
    if address.startswith("data:"):
        return address.partition(";base64,")[2]
    named = (each for each in objects(form.get("contained")) if address == f"#{string(each.get('id'))}")
    return string(next(named, {}).get("data"))
