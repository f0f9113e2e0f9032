key: mtsm
title: Migraine treatment against expectations (MTSM)
summary: Expectations and importance before a new treatment; outcomes and satisfaction after six months. Two arms.
arms:
  - {key: programme, name: Headache programme}
  - {key: usual, name: Usual care}
timepoints:
  - key: baseline
    name: Baseline
    gives:
      - {instrument: mtsm, parts: [expectations, importance]}
  - key: month6
    name: Month 6
    offset: 6
    unit: months
    gives:
      - {instrument: mtsm, parts: [outcomes, satisfaction]}
