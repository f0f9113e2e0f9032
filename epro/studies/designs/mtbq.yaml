key: mtbq
title: Burden of treatment in multimorbidity (MTBQ)
summary: MTBQ at baseline and nine months later, with a reminder after 12 days and a call 12 days after that.
contact: {reminder_days: [12], call_days: 12}
attributes:
  - {key: sex, label: Sex, choices: [Female, Male]}
  - {key: age_group, label: Age group, choices: [Under 60, 60 to 69, 70 to 79, 80 or over]}
  - {key: conditions, label: Long-term conditions, choices: [Three, Four, Five or more]}
timepoints:
  - key: baseline
    name: Baseline
    gives:
      - {instrument: mtbq}
  - key: month9
    name: Month 9
    offset: 9
    unit: months
    gives:
      - {instrument: mtbq}
analysis:
  instrument: mtbq
  main: baseline
  follow_up: month9
  groups: [attribute.conditions]
  characteristics: [attribute.sex, attribute.age_group, attribute.conditions, external.eq5d, external.bayliss]
  covariates: [attribute.sex, attribute.age_group, attribute.conditions]
  measures: [external.*]
