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
analysis:
  instrument: ptss
  main: baseline
  follow_up: week2
  groups: [attribute.pain, item.ptss.q2]
  characteristics: [attribute.sex, item.ptss.q2]
  measures: [item.ptss.q2, item.ptss.q3, item.ptss.q4, external.*]
  anchor: band.pain_change.change
  stable_levels: [stable]
  leave_out_incomplete: true
