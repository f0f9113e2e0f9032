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
if_randomised:
  summary: Each participant is randomised to Likert or visual analogue scales, stratified by illness and sex.
  arms:
    - {key: likert, name: Likert scales}
    - {key: vas, name: Visual analogue scales}
  randomisation: {block_sizes: [4, 6], strata: [illness, sex]}
  timepoints:
    - key: baseline
      name: Baseline
      gives:
        - {instrument: tsqm, arm: likert}
        - {instrument: tsqm_vas, arm: vas}
analysis:
  instrument: tsqm
  main: baseline
  groups: [attribute.seriousness, attribute.health, attribute.route, attribute.illness]
  characteristics: [attribute.sex, attribute.illness, attribute.route]
  measures: [external.*]
  overall: global_satisfaction
  compare_with: tsqm_vas
