"""CDISC SDTM: the QS and DM domains, with their supplemental qualifiers and their Define-XML."""

from contextlib import ExitStack
from pathlib import Path

from epro.exchange.exports.codebook import notes, write_csv, write_readme, write_wordings
from epro.exchange.exports.sdtm import dm, qs, supplements
from epro.exchange.exports.sdtm.codes import CLASHING, code_list
from epro.exchange.exports.sdtm.define import LAYOUTS, write_define
from epro.exchange.exports.sdtm.mapping import BIRTH_DATE
from epro.exchange.exports.sdtm.transport import dataset
from epro.responses.extracts.reader import Reader

GUIDE = (
    "A QSTESTCD of X and seven more characters is defined by epro, and is not CDISC controlled terminology. Any other "
    "is CDISC's, as the instrument's definition gives it. test_codes.csv lists them all, and QSSPID holds each "
    "record's item or score id. QSORRES is the answer in the words that the participant saw, and QSSTRESC its code. "
    'QSSTRESN is empty for "does not apply".',
    'A question skipped by logic has QSSTAT "NOT DONE", QSREASND "LOGICALLY SKIPPED ITEM" and QSCBRFL in SUPPQS. One '
    'left unanswered is "NOT DONE" with no reason; one not reached also has QSNRFL in SUPPQS; one not asked has no '
    "record. SUPPQS gives each response's wording (QSWORD), pack, version, language and mode, by QSGRPID.",
    "The files are SAS transport version 5, with text in UTF-8, and define.xml describes them. What epro does not "
    "record is empty: exposure, and so QSLOBXFL and the actual arm. The study's attributes are in SUPPDM as they were "
    "recorded. Their mapping to SEX, AGE, RACE and COUNTRY is under SDTM mapping, on the study's Export tab.",
)


def write(reader: Reader, folder: Path) -> None:
    standard = reader.study.sdtm.get("standard_order")
    variables = {
        "DM": dm.STANDARD_ORDER if standard else dm.VARIABLES,
        "QS": qs.STANDARD_ORDER if standard else qs.VARIABLES,
    }
    with ExitStack() as files:
        rows = {
            name: files.enter_context(dataset(folder, name, layout.title, variables.get(name, supplements.VARIABLES)))
            for name, layout in LAYOUTS.items()
        }
        demographics = dm.Demographics(reader, rows["DM"], rows["SUPPDM"])
        findings = qs.Findings(reader, rows["QS"], rows["SUPPQS"])
        for person in reader.people():
            subject = {"STUDYID": reader.study.key, "USUBJID": f"{reader.study.key}-{person.code}"}
            demographics.add(person, subject)
            findings.add(person, subject)
        tests = [test for _, listed in findings.tests for test in listed]
        remarks = list(demographics.demography.gaps())
        if clashes := sum(test.source == CLASHING for test in tests):
            remarks.append(f"Tests with epro's code, as their definition's means something else: {clashes:,}.")
        from_birth = demographics.demography.sources["AGE"].key == BIRTH_DATE
        about = [*notes(reader), *remarks]
        write_define(folder / "define.xml", reader.study, rows, tests, notes=about, age_from_birth=from_birth)
    write_csv(folder / "test_codes.csv", code_list(findings.tests))
    write_wordings(reader, folder)
    write_readme(reader, folder, *GUIDE, *remarks)
