key: mtsm
title: Migraine treatment against expectations (MTSM)
summary: Expectations and importance at baseline; outcomes and satisfaction after six months. Two arms. With MIDAS, PHQ-9 and a symptom list.
arms:
  - {key: programme, name: Headache programme}
  - {key: usual, name: Usual care}
timepoints:
  - key: baseline
    name: Baseline
    gives:
      - {instrument: mtsm, parts: [expectations, importance]}
      - {instrument: midas}
      - {instrument: phq9}
      - {instrument: migraine_symptoms}
  - key: month6
    name: Month 6
    offset: 6
    unit: months
    gives:
      - {instrument: mtsm, parts: [outcomes, satisfaction]}
      - {instrument: midas}
      - {instrument: phq9}
      - {instrument: migraine_symptoms}
analysis:
  instrument: mtsm
  main: month6
  arm: arm
  groups: [arm, band.midas.total, band.phq9.total, score.migraine_symptoms.total]
  characteristics: [attribute.sex, score.midas.total, score.phq9.total]
  measures: [score.midas.total, score.phq9.total, score.migraine_symptoms.total, external.*]
