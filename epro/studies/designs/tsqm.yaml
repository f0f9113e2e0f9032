key: tsqm
title: Satisfaction with a medication (TSQM)
summary: TSQM once, about one named medication.
attributes:
  - {key: medication, label: Medication}
  - key: illness
    label: Illness group
    choices: [Arthritis, Asthma, Depression, Diabetes, High cholesterol, Hypertension, Migraine, Psoriasis]
  - {key: route, label: Route, choices: [Oral, Injected, Inhaled, Topical]}
  - {key: sex, label: Sex, choices: [Female, Male]}
timepoints:
  - key: baseline
    name: Baseline
    gives:
      - {instrument: tsqm}
