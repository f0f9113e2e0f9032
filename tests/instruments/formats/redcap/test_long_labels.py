import csv
from io import BytesIO, StringIO

import pytest

from instruments.formats import read_definitions


@pytest.mark.parametrize(
    "label",
    [
        f'<p>Where does it hurt?</p><img src="data:image/png;base64,{"A" * 200_000}">',
        '<span style="color: #000000;"></span>' * 6000 + "<p>Where does it hurt?</p>",
    ],
    ids=["picture", "styling"],
)
def test_a_rich_text_label_of_200_000_characters_gives_its_words(label):
    table = StringIO()
    rows = [["record_id", "pain", "text", "Record ID"], ["place", "pain", "text", label]]
    csv.writer(table).writerows([["Variable / Field Name", "Form Name", "Field Type", "Field Label"], *rows])
    [(_, instrument)] = read_definitions(BytesIO(table.getvalue().encode())).definitions
    assert instrument.items["place"].text == "Where does it hurt?"
