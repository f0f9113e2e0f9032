format: 1
key: mtbq13
title: Multimorbidity Treatment Burden Questionnaire, 13 items
short_title: MTBQ-13
patient_title: The work of looking after your health
minutes: 4
wording: stand-in

rights:
  owner: Its authors, at the University of Bristol
  contact: The MTBQ's authors, University of Bristol
  note: Under copyright. The questions here are stand-ins; the validated wording needs a licence from the owner.
  citation: Duncan and others, BMJ Open, 2018

introduction: >-
  Living with health problems can take a lot of work. These questions ask how difficult you find each part of it. If
  something is not part of your life, choose “Does not apply”.

marks:
  - paper: The ten core items, with the optional q3, q9 and q10.

answers:
  difficulty:
    0: Not difficult
    1: A little difficult
    2: Quite difficult
    3: Very difficult
    4: Extremely difficult
    9: {label: Does not apply, does_not_apply: true, value: 0}

items:
  - answers: difficulty
    items:
      - id: q1
        label: Taking many medicines
        text: How difficult do you find having many medicines to take?
      - id: q2
        label: Remembering medicines
        text: How difficult do you find keeping track of which medicine to take, and when?
      - id: q3
        label: Paying for medicines and equipment
        text: How difficult do you find meeting the cost of medicines or medical equipment?
      - id: q4
        label: Collecting prescriptions
        text: How difficult do you find picking up your prescriptions?
      - id: q5
        label: Monitoring conditions
        text: How difficult do you find tracking your health, such as symptoms or tests at home?
      - id: q6
        label: Arranging appointments
        text: How difficult do you find booking appointments for your care?
      - id: q7
        label: Seeing many professionals
        text: How difficult do you find having many different doctors, nurses and other staff?
      - id: q8
        label: Attending appointments
        text: How difficult do you find getting to appointments, including travel and time off work?
      - id: q9
        label: Care out of hours
        text: How difficult do you find getting medical help during an evening or a weekend?
      - id: q10
        label: Help from community services
        text: How difficult do you find getting support from local services, such as a visiting nurse?
      - id: q11
        label: Getting information
        text: How difficult do you find getting clear, current information on your health problems?
      - id: q12
        label: Lifestyle changes
        text: How difficult do you find changing your habits as advised, such as diet or activity?
      - id: q13
        label: Relying on family and friends
        text: How difficult do you find having to depend on relatives or friends for help?

scores:
  global_score:
    title: Treatment burden
    mean: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13]
    times: 25
    min_answered: 7
    better: lower
    headline: true
    average: median
    note: A higher score means more burden.
    bands:
      none: {label: No burden, at_least: 0, at_most: 0}
      low: {label: Low burden, over: 0, under: 10}
      medium: {label: Medium burden, at_least: 10, under: 22}
      high: {label: High burden, at_least: 22}
    marks:
      - paper: The mean of the answered items times 25, with no score when more than half are missing.
      - paper: “Does not apply” scores 0 and counts as answered.
      - ours: The bands are those of the ten-item score.
      - paper: For groups, report the median, the interquartile range and the share in each band, and not the mean.

attention:
  - {of: global_score, band: high, change: 10}
  - {of: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13], answers: [4]}
