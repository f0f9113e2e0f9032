import csv
import os
from pathlib import Path
from xml.etree import ElementTree

import pytest

from epro.cli import main
from instruments.formats import read_definitions
from instruments.loader import load_file

PAIN = Path(__file__).parents[1] / "instruments/formats/redcap/pain.csv"
SAMPLES = Path(os.environ.get("EPRO_SAMPLES", ""), "redcap")
needs_samples = pytest.mark.skipif("EPRO_SAMPLES" not in os.environ, reason="EPRO_SAMPLES is not set")


@pytest.fixture
def convert(tmp_path, capsys):
    def run(source, to="yaml"):
        main(["convert", str(source), "--to", to, "-o", str(tmp_path / "out")])
        capsys.readouterr()
        return tmp_path / "out"

    return run


def test_a_file_is_written_for_each_form_and_losses_are_listed(epro, tmp_path):
    status, out, _ = epro("convert", PAIN, "--to", "yaml", "-o", tmp_path / "new/folder")
    assert status == 0
    assert sorted(load_file(path).key for path in (tmp_path / "new/folder").iterdir()) == ["about_you", "pain"]
    assert "11 of 12 fields, 3 of 3 skip rules and 2 of 2 formulas" in out
    assert "photo: Left out: epro takes no files" in out
    assert not (tmp_path / "home").exists()


def test_a_built_in_instrument_goes_to_redcap_and_back(convert, score):
    definition = convert(convert("PHQ9", "redcap") / "phq9.csv") / "phq9.yaml"
    [row] = score(definition, "q1,q2,q3,q4,q5,q6,q7,q8,q9\n3,3,2,2,1,1,0,0,0\n").rows
    assert row["total"] == "12.0000"


def test_a_refusal_names_its_cause_and_writes_nothing(convert, tmp_path, capsys):
    (tmp_path / "list.csv").write_text("milk,eggs\n")
    source = convert("phq9") / "phq9.yaml"
    for file, cause in ((tmp_path / "list.csv", "not a questionnaire"), ("phq10", "neither"), (source, "written over")):
        with pytest.raises(SystemExit):
            convert(file)
        assert cause in capsys.readouterr().err
    assert list(source.parent.iterdir()) == [source]


@needs_samples
def test_every_sample_dictionary_converts_and_each_loss_is_reported():
    files = [path for path in SAMPLES.iterdir() if ".data." not in path.name]
    assert files
    for path in files:
        conversion = read_definitions(path)
        left_out = {each.field for each in conversion.findings if each.reason.startswith("Left out")}
        assert conversion.fields.found - conversion.fields.carried == len(left_out), path.name
        assert conversion.fields.carried > 0.9 * conversion.fields.found, path.name


@needs_samples
@pytest.mark.parametrize(("project", "form"), [("simple", "health"), ("decimal-comma-and-dot", "demographics")])
def test_redcaps_own_calculations_are_reproduced(convert, score, project, form):
    folder, records = convert(SAMPLES / f"redcapr__{project}.dictionary.csv"), SAMPLES / f"redcapr__{project}.data.csv"
    with records.open(newline="") as file:
        theirs = list(csv.DictReader(file))
    ours = score(folder / f"{form}.yaml", records).rows
    for name in (name for name in theirs[0] if name.startswith("bmi")):
        assert [float(row[name]) for row in ours] == [float(row[name]) for row in theirs]
    assert all(score(definition, records).rows for definition in folder.iterdir())


@needs_samples
def test_the_calculations_in_project_xml_are_reproduced(convert, score, tmp_path):
    project = SAMPLES / "iu__basic-demography.odm.xml"
    theirs = [
        {each.get("ItemOID"): each.get("Value") for each in subject.iterfind(".//{*}ItemData")}
        for subject in ElementTree.parse(project).iterfind(".//{*}SubjectData")
    ]
    with (tmp_path / "records.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list({name: None for row in theirs for name in row}))
        writer.writeheader()
        writer.writerows(theirs)
    ours = score(convert(project) / "demographics.yaml", tmp_path / "records.csv").rows
    assert len(ours) == 100
    assert [float(row["bmi"]) for row in ours] == [float(row["bmi"]) for row in theirs]
