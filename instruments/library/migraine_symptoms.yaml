format: 1
key: migraine_symptoms
title: Migraine symptom list
short_title: Migraine symptoms
patient_title: Your migraine symptoms
minutes: 3
wording: stand-in

rights:
  owner: The authors of the MTSM's validation study
  contact: AstraZeneca
  note: The paper names the symptoms and the ends of the scale. The questions here are stand-ins.
  citation: Martin and others, Value in Health, 2008

introduction: A migraine can bring more than pain. For each symptom, tell us whether you get it, and how much it bothers you.
reminder: When you have a migraine

marks:
  - paper: The fifteen symptoms, in the paper's order.
  - ours: The labels of codes 2 to 6.

answers:
  bother:
    0: I do not have it
    1: Not at all bothered
    2: Hardly bothered
    3: A little bothered
    4: Moderately bothered
    5: A good deal bothered
    6: A great deal bothered
    7: A very great deal bothered

items:
  - answers: bother
    items:
      - id: q1
        label: Nausea
        text: How much are you bothered by nausea (queasiness)?
      - id: q2
        label: Vomiting
        text: How much are you bothered by vomiting?
      - id: q3
        label: Auras
        text: How much are you bothered by auras, such as seeing zigzags or flashes?
      - id: q4
        label: Tiredness
        text: How much are you bothered by tiredness?
      - id: q5
        label: Dizziness
        text: How much are you bothered by dizziness?
      - id: q6
        label: Palpitations
        text: How much are you bothered by a pounding or racing heart?
      - id: q7
        label: Concentration
        text: How much are you bothered by finding it hard to concentrate?
      - id: q8
        label: Communication
        text: How much are you bothered by trouble speaking or following speech?
      - id: q9
        label: Weak limbs
        text: How much are you bothered by weak arms or legs?
      - id: q10
        label: Tingling limbs
        text: How much are you bothered by tingling in your arms or legs?
      - id: q11
        label: Light
        text: How much are you bothered by being sensitive to light?
      - id: q12
        label: Sound
        text: How much are you bothered by being sensitive to sound?
      - id: q13
        label: Heat
        text: How much are you bothered by being sensitive to heat?
      - id: q14
        label: Cold
        text: How much are you bothered by being sensitive to cold?
      - id: q15
        label: Smell
        text: How much are you bothered by being sensitive to smells?

scores:
  total:
    title: Symptom bother
    sum: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15]
    better: lower
    headline: true
    decimals: 0
    note: A higher score means more symptoms, or more bother from them.
    marks:
      - paper: The sum of the fifteen items, all of which are needed.

attention:
  - {of: total, change: 20}
  - {of: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15], answers: [7]}
