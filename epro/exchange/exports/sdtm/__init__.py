"""CDISC SDTM: the QS and DM domains, with their supplemental qualifiers."""

from pathlib import Path

from epro.exchange.exports.codebook import write_csv, write_readme
from epro.exchange.exports.sdtm import dm, qs, supplements
from epro.exchange.exports.sdtm.codes import code_list
from epro.exchange.exports.sdtm.transport import dataset
from epro.responses.extracts.reader import Reader

GUIDE = (
    "Every QSTESTCD begins with X: it is defined by epro, and is not CDISC controlled terminology. Nor are QSTEST "
    "and QSCAT. test_codes.csv lists them all, and QSSPID holds each record's item or score id.",
    'A question skipped by logic has QSSTAT "NOT DONE", QSREASND "LOGICALLY SKIPPED ITEM" and QSCBRFL in SUPPQS. One '
    'left unanswered is "NOT DONE" with no reason; one not reached also has QSNRFL in SUPPQS; one not asked has no '
    "record. SUPPQS gives each response's wording (QSWORD), version, language and mode, by QSGRPID.",
    "The files are SAS transport version 5, with text in UTF-8. DM leaves empty what epro does not record, and has "
    "SEX as U; the study's attributes are in SUPPDM.",
)


def write(reader: Reader, folder: Path) -> None:
    with (
        dataset(folder, "DM", "Demographics", dm.VARIABLES) as dm_rows,
        dataset(folder, "SUPPDM", "Supplemental Qualifiers for DM", supplements.VARIABLES) as dm_extras,
        dataset(folder, "QS", "Questionnaires", qs.VARIABLES) as qs_rows,
        dataset(folder, "SUPPQS", "Supplemental Qualifiers for QS", supplements.VARIABLES) as qs_extras,
    ):
        demographics, findings = dm.Demographics(reader, dm_rows, dm_extras), qs.Findings(reader, qs_rows, qs_extras)
        for person in reader.people():
            subject = {"STUDYID": reader.study.key, "USUBJID": f"{reader.study.key}-{person.code}"}
            demographics.add(person, subject)
            findings.add(person, subject)
    write_csv(folder / "test_codes.csv", code_list(findings.tests))
    write_readme(reader, folder, *GUIDE)
