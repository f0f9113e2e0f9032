key: ppmq
title: Perception of migraine treatment (PPMQ)
summary: PPMQ about the previous treatment at baseline, and about the new one after three months. Two arms. With a headache diary.
diaries: [headache_diary]
arms:
  - {key: new, name: New treatment}
  - {key: usual, name: Usual treatment}
timepoints:
  - key: baseline
    name: Baseline
    gives:
      - {instrument: ppmq}
  - key: month3
    name: Month 3
    offset: 3
    unit: months
    gives:
      - {instrument: ppmq}
analysis:
  instrument: ppmq
  main: baseline
  follow_up: month3
  arm: arm
  groups: [arm]
  characteristics: [attribute.sex, site]
  covariates: [site]
  measures: [diary.headache_diary.improvement, external.*]
