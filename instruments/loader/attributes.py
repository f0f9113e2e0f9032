"""From the file's `attributes` to the instrument's, with where each is read from."""

from instruments.definition import Attribute, Origin
from instruments.loader.document import Place
from instruments.loader.schema import AttributeSpec, OriginSpec
from instruments.origins import IDENTIFYING_DETAILS


def build_attribute(spec: AttributeSpec, place: Place) -> Attribute:
    origin = _origin(spec.source, place / "from") if spec.source else None
    by_nature = origin is not None and origin.detail in IDENTIFYING_DETAILS
    return Attribute(label=spec.label, identifying=spec.identifying or by_nature, source=origin)


def _origin(spec: OriginSpec, place: Place) -> Origin:
    if spec.detail:
        if misplaced := spec.model_fields_set - {"detail"}:
            raise (place / min(misplaced)).error(f"a participant's 'detail' takes no {min(misplaced)!r}")
        return Origin(detail=spec.detail)
    if not (spec.form and spec.item):
        here = place / ("item" if spec.form else "form")
        raise here.error("'from' needs a 'form' and one 'item' or score of it, or else a participant's 'detail'")
    return Origin(form=spec.form, item=spec.item, at=spec.at or "latest")
