format: 1
key: midas
title: Migraine Disability Assessment
short_title: MIDAS
patient_title: Days lost to headaches
minutes: 4
recall_days: 92
wording: stand-in

rights:
  owner: Innovative Medical Research and AstraZeneca
  contact: AstraZeneca, or the MIDAS's authors
  note: >-
    Under copyright. These owners are the ones reported to be named on the form, and may have changed. The questions
    here are stand-ins; ask about using the validated wording.
  citation: Stewart and others, Neurology, 2001;56(6 Suppl 1):S20–S28

introduction: >-
  These questions ask you to count days in the past three months. Think of every kind of headache that you had. Your
  best guess is good enough. If something is not part of your life, answer 0.
reminder: During the past three months

items:
  - type: number
    min: 0
    max: 92
    whole: true
    unit: days
    items:
      - id: q1
        label: Work or study missed
        text: How many days did headaches keep you away from your job or your studies?
      - id: q2
        label: Work or study halved
        text: How many other days did you work or study, but get half as much done or less because of headaches?
        hint: Leave out the days when you stayed away.
      - id: q3
        label: Housework missed
        text: How many days did headaches stop you from doing any housework?
      - id: q4
        label: Housework halved
        text: How many other days did you do housework, but get half as much done or less because of headaches?
        hint: Leave out the days when you did none.
      - id: q5
        label: Social life missed
        text: How many days did headaches make you give up time with family or friends, or a pastime?
      - id: qa
        label: Headache days
        text: How many days in all did you have any headache?
        hint: A headache that ran over two days counts as two.
  - id: qb
    type: rating
    label: Usual pain
    text: How bad was the pain of a typical headache?
    min: 0
    max: 10
    min_label: No pain
    max_label: Worst pain possible

checks:
  work_days:
    when: q1 + q2 > 92
    message: Your two answers about work or study add up to more days than there are in three months. Count each day only once.
  home_days:
    when: q3 + q4 > 92
    message: Your two answers about housework add up to more days than there are in three months. Count each day only once.

scores:
  total:
    title: Headache disability
    sum: [q1, q2, q3, q4, q5]
    better: lower
    headline: true
    decimals: 0
    note: Days lost or halved in three months. One day can count under work, home and social life alike.
    bands:
      little: {label: Little or no disability, at_least: 0, at_most: 5}
      mild: {label: Mild disability, at_least: 6, at_most: 10}
      moderate: {label: Moderate disability, at_least: 11, at_most: 20}
      severe: {label: Severe disability, at_least: 21}
    marks:
      - paper: The sum of q1 to q5, all of which are needed, and the four bands. qa and qb are not scored.

attention:
  - {of: total, band: severe, change: 5, into_worse_band: true}
  - {of: [qa, qb], better: lower}
