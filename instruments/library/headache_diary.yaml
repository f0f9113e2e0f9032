format: 1
key: headache_diary
title: Headache diary
patient_title: Your headache diary
minutes: 1
wording: stand-in

rights:
  owner: The authors of the PPMQ's validation study
  contact: GlaxoSmithKline
  note: The study's patients filled in a diary card at each attack. The questions here are stand-ins.
  citation: Davis, Black and Sleath, Value in Health, 2002

introduction: >-
  Make one entry for each migraine attack. You can answer the first question when it starts, and come back for the
  second four hours after taking your medicine.
reminder: About this attack

answers:
  pain:
    0: No pain
    1: Mild
    2: Moderate
    3: Severe

items:
  - answers: pain
    items:
      - id: pain_onset
        label: Pain at onset
        text: How bad was the pain when the attack began?
      - id: pain_4h
        label: Pain at four hours
        text: How bad was the pain four hours after you took your medicine?

scores:
  improvement:
    title: Improvement at four hours
    formula: pain_onset - pain_4h
    min: -3
    max: 3
    better: higher
    headline: true
    decimals: 0
    marks:
      - paper: The pain at onset, less the pain four hours after the dose.
  relief:
    title: Relief at four hours
    formula: if(pain_onset >= 2 and answered(pain_4h), if(pain_4h <= 1, 1, 0), blank)
    min: 0
    max: 1
    better: higher
    decimals: 0
    note: 1 is relief and 0 is none. An attack that began with mild pain or none has no score.
    marks:
      - paper: Relief is a fall from moderate or severe pain to mild pain or none.

attention:
  - {of: pain_4h, answers: [3], chart: true}
  - {of: pain_onset, better: lower, chart: true}
  # Attacks differ, so one is not compared with another.
  - {of: [improvement, relief], is_change: true}
