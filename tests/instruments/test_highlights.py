import pytest

from instruments import library
from instruments.errors import DefinitionError
from instruments.loader import load_text


@pytest.mark.parametrize(
    ("key", "right", "wrong", "cause"),
    [
        ("mtsm", "outcome: out_c", "outcome: out_z", "'out_z' is not an item"),
        ("mtsm", "kind: compare", "kind: worst", "needs a 'score'"),
        ("ptss", "score: side_effects", "score: q34", "'q34' is not a score"),
        ("ptss", "kind: worst", "kind: compare", "needs 'rows'"),
    ],
)
def test_a_mistake_is_reported_with_its_line(key, right, wrong, cause):
    source = library.source(key).replace(right, wrong)
    with pytest.raises(DefinitionError, match=cause) as error:
        load_text(source, "mine.yaml")
    assert error.value.line == source[: source.index(wrong)].count("\n") + 1
