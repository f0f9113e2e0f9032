format: 1
key: phq9
title: Patient Health Questionnaire-9
short_title: PHQ-9
patient_title: Your mood
minutes: 3
recall_days: 14
wording: stand-in
loinc: 44249-1
cdisc_category: PHQ-9

rights:
  owner: Pfizer
  contact: Pfizer's PHQ Screeners website
  note: >-
    Its owner lets anyone use the wording, so a wording pack costs nothing. The questions here are stand-ins, and
    because one of them raises a safety alert they cannot be used in a live study. Its LOINC codes are the copyright of
    the Regenstrief Institute and the LOINC Committee, and are free to use on the terms at loinc.org/license.
  citation: Kroenke, Spitzer and Williams, Journal of General Internal Medicine, 2001;16:606–613

introduction: These questions are about your mood and how you have been feeling during the past two weeks.
reminder: During the past two weeks

answers:
  often:
    0: Not at all
    1: Several days
    2: More than half the days
    3: Nearly every day

items:
  - answers: often
    items:
      - id: q1
        cdisc: {code: PHQ0101, name: PHQ01-Little Interest/Pleasure in Things, concept: C103705}
        loinc: 44250-9
        label: Loss of interest
        text: How often did you find it hard to enjoy anything, or to take an interest in it?
      - id: q2
        cdisc: {code: PHQ0102, name: PHQ01-Feeling Down Depressed or Hopeless, concept: C103706}
        loinc: 44255-8
        label: Low mood
        text: How often were you low in spirits, or without hope?
      - id: q3
        cdisc: {code: PHQ0103, name: PHQ01-Trouble Falling or Staying Asleep, concept: C103707}
        loinc: 44259-0
        label: Sleep
        text: How often did you sleep badly, or for much too long?
      - id: q4
        cdisc: {code: PHQ0104, name: PHQ01-Feeling Tired or Little Energy, concept: C103708}
        loinc: 44254-1
        label: Low energy
        text: How often were you worn out, or short of energy?
      - id: q5
        cdisc: {code: PHQ0105, name: PHQ01-Poor Appetite or Overeating, concept: C103709}
        loinc: 44251-7
        label: Appetite
        text: How often did you have little appetite, or eat far more than you needed?
      - id: q6
        cdisc: {code: PHQ0106, name: PHQ01-Feeling Bad About Yourself, concept: C103710}
        loinc: 44258-2
        label: Self-worth
        text: How often did you think badly of yourself, or believe that you had failed the people close to you?
      - id: q7
        cdisc: {code: PHQ0107, name: PHQ01-Trouble Concentrating on Things, concept: C103711}
        loinc: 44252-5
        label: Concentration
        text: How often was it hard to keep your mind on something, such as a book or a conversation?
      - id: q8
        cdisc: {code: PHQ0108, name: PHQ01-Moving Slowly or Fidgety/Restless, concept: C103712}
        loinc: 44253-3
        label: Slowness or restlessness
        text: How often were you so slowed down, or so restless, that others might have seen it?
      - id: q9
        cdisc: {code: PHQ0109, name: PHQ01-Thoughts You Be Better Off Dead, concept: C103713}
        loinc: 44260-8
        label: Thoughts of death or self-harm
        text: How often did you think about harming yourself, or wish that you were not alive?
  - id: q10
    cdisc: {code: PHQ0110, name: PHQ01-Difficult to Work/Take Care Things, concept: C103714}
    loinc: 69722-7
    label: Difficulty in daily life
    show_if: max(q1, q2, q3, q4, q5, q6, q7, q8, q9) > 0
    text: Taken together, how difficult did these things make your daily life, at work, at home or with others?
    options:
      0: Not difficult at all
      1: Somewhat difficult
      2: Very difficult
      3: Extremely difficult
    marks:
      - paper: Asked only if one of the nine is above 0, and not scored.

scores:
  total:
    title: Depressive symptoms
    loinc: 44261-6
    cdisc: {code: PHQ0111, name: PHQ01-Total Score, concept: C113887}
    sum: [q1, q2, q3, q4, q5, q6, q7, q8, q9]
    better: lower
    headline: true
    decimals: 0
    note: A higher score means more symptoms. It is not a diagnosis.
    bands:
      minimal: {label: Minimal, at_least: 0, at_most: 4}
      mild: {label: Mild, at_least: 5, at_most: 9}
      moderate: {label: Moderate, at_least: 10, at_most: 14}
      moderately_severe: {label: Moderately severe, at_least: 15, at_most: 19}
      severe: {label: Severe, at_least: 20, at_most: 27}
    marks:
      - paper: The sum of the nine items, all of which are needed, and the five bands.

alerts:
  self_harm:
    title: Thoughts of death or self-harm
    when: q9 >= 1
    safety: true
  severe:
    title: Severe depressive symptoms
    when: total >= 20

marks:
  - ours: Any answer above 0 to q9 raises a safety alert, and a total of 20 or more an ordinary one.

attention:
  - of: total
    at_least: 15
    change: 5
    marks:
      - paper: A change of 5 is two standard errors (Löwe and others, Medical Care, 2004;42:1194).
      - ours: The level.
  - {of: q9, at_least: 1}
  - {of: q10, better: lower}
