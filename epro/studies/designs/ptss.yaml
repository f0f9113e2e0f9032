key: ptss
title: Satisfaction with pain treatment (PTSS)
summary: PTSS at baseline and two weeks later, in acute and chronic pain, with a rating of the change in pain.
attributes:
  - {key: pain, label: Kind of pain, choices: [Acute, Chronic]}
timepoints:
  - key: baseline
    name: Baseline
    gives:
      - {instrument: ptss}
  - key: week2
    name: Week 2
    offset: 2
    unit: weeks
    gives:
      - {instrument: ptss}
      - {instrument: pain_change}
