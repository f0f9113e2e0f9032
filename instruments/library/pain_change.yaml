format: 1
key: pain_change
title: Change in pain
patient_title: How your pain has changed
minutes: 1
recall_days: 14
wording: stand-in

rights:
  owner: The authors of the PTSS's validation study
  contact: Mapi Values
  note: The study used it to tell stable patients from those who changed. The questions here are stand-ins.
  citation: Evans and others, Pain, 2004

introduction: Please think back to two weeks ago, and compare your pain then with your pain now.
reminder: Compared with two weeks ago

items:
  - id: direction
    label: Direction of change
    text: How is your pain now?
    options:
      -1: Worse
      0: The same
      1: Better
  - id: degree
    label: Size of change
    show_if: direction != 0
    text: How much has your pain changed?
    options:
      1: A little
      2: A moderate amount
      3: A lot
      4: A very great deal
    marks:
      - ours: The four labels.

scores:
  change:
    title: Change in pain
    formula: if(direction = 0, 0, direction * degree)
    min: -4
    max: 4
    better: higher
    headline: true
    decimals: 0
    note: Below 0 the pain is worse than two weeks ago, and above 0 it is better.
    bands:
      worsened: {label: Worsened, under: 0}
      stable: {label: The same, at_least: 0, at_most: 0}
      improved: {label: Improved, over: 0}
    marks:
      - paper: The size of the change, with the sign of its direction, and the three groups.

attention:
  - {of: change, at_most: -2, is_change: true}
