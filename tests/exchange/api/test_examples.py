"""The examples in the manual, run as a reader would run them."""

import os
import shutil
import subprocess
import sys

import pytest

from tests import cast
from tests.exchange.api.clients import Program
from tests.services import ROOT

EXAMPLES = ROOT / "docs" / "examples"
DESIGN = {
    "key": "trial",
    "arms": [{"key": "a", "name": "A"}, {"key": "b", "name": "B"}],
    "timepoints": [{"key": "baseline", "name": "Baseline", "gives": [{"instrument": "tsqm"}]}],
}


@pytest.mark.parametrize(("program", "name"), [(sys.executable, "rows.py"), ("Rscript", "rows.R")], ids=["Python", "R"])
def test_an_example_pages_warns_and_stops_on_an_error(live_server, tmp_path, program, name):
    if not shutil.which(program):
        pytest.skip("R is not installed")
    source = (EXAMPLES / name).read_text()
    assert source in (ROOT / "docs" / "api.md").read_text()
    study = cast.make_study(DESIGN)
    # Effectiveness is (q1 + q2 + q3 - 3) / 18 as a percentage: 100, 50 and 33.3, and none with one answer.
    for arm, codes in (("a", [7, 7, 7]), ("a", [4, 4, 4]), ("b", [3, 3, 3]), ("b", [3])):
        cast.complete(cast.make_participant(study, arm=arm), "tsqm", dict(zip(("q1", "q2", "q3"), codes, strict=False)))
    analyst = Program(cast.make_user("analyst", study, "analyst"), study, "read")
    settings = {"EPRO_API": live_server.url + analyst.base, "EPRO_TOKEN": analyst.secret, "no_proxy": "localhost"}

    def run(text):
        (tmp_path / name).write_text(text)
        return subprocess.run([program, tmp_path / name], env=os.environ | settings, capture_output=True, text=True)

    whole = run(source)
    assert (whole.returncode, whole.stderr) == (0, "")
    assert whole.stdout.replace(".0", "").split() == ["Effectiveness", "arm,effectiveness", "a,75", "b,33.3"]
    slips = 'none = fetch("/rows", timepoint="Baseline")\nfetch("/rows", tiempoint="baseline")\n'
    paged = run(source.replace("500", "3") + slips)
    assert (paged.returncode, paged.stdout) == (1, whole.stdout)
    assert "timepoint: This token reaches no such timepoint. It reaches: baseline." in paged.stderr
    assert "There is no such parameter" in paged.stderr
