format: 1
key: ppmq
title: Patient Perception of Migraine Questionnaire
short_title: PPMQ
patient_title: Your view of your migraine medicine
minutes: 5
recall_days: 92
wording: stand-in

rights:
  owner: GlaxoSmithKline
  contact: GlaxoSmithKline
  note: Under copyright. The questions here are stand-ins; the validated wording needs a licence from the owner.
  citation: Davis, Black and Sleath, Value in Health, 2002

introduction: >-
  These questions are about the medicine you used for migraine before you joined this study. Think back to how it was
  for you, and choose the answer that is closest.
reminder: About the migraine medicine you used before this study
follow_up_introduction: >-
  These questions are about the medicine you have used for migraine over the last three months. Think about how it has
  been for you, and choose the answer that is closest.
follow_up_reminder: About your migraine medicine in the last three months

marks:
  - paper: At baseline the questions refer to the previous treatment, and at follow-up to the last three months.
  - ours: The middle labels of q1a to q1h, and all the labels of q2a to q2g.

answers:
  satisfied:
    1: Very dissatisfied
    2: Dissatisfied
    3: Somewhat dissatisfied
    4: Neither satisfied nor dissatisfied
    5: Somewhat satisfied
    6: Satisfied
    7: Very satisfied
  speed:
    1: Very slowly
    2: Slowly
    3: Neither slowly nor quickly
    4: Quickly
    5: Very quickly
  how_often:
    1: Never
    2: Rarely
    3: Sometimes
    4: Usually
    5: Always

items:
  - heading: How satisfied you were
    answers: satisfied
    items:
      - id: q1a
        label: Satisfaction with pain relief
        text: How satisfied were you with the medicine's effect on your migraine pain?
      - id: q1b
        label: Satisfaction with relief of other symptoms
        text: How satisfied were you with the medicine's effect on other symptoms, such as nausea?
      - id: q1c
        label: Satisfaction with speed of relief
        text: How satisfied were you with how soon pain and other symptoms eased after a dose?
      - id: q1d
        label: Satisfaction with drowsiness
        text: How satisfied were you with the medicine when it came to feeling sleepy after a dose?
      - id: q1e
        label: Satisfaction with length of effect
        text: How satisfied were you with the length of time the medicine kept helping?
      - id: q1f
        label: Satisfaction with number of doses
        text: How satisfied were you with how many doses it took for you to feel better?
      - id: q1g
        label: Satisfaction with return to activities
        text: How satisfied were you with how soon a dose let you get back to your usual day?
      - id: q1h
        label: Satisfaction with overall effect
        text: Overall, how satisfied were you with the medicine's effect on pain and other symptoms?

  - heading: How the medicine worked for you
    items:
      - id: q2a
        label: Speed of first relief
        text: After a dose, how quickly did your migraine pain begin to ease?
        answers: speed
      - id: q2b
        label: Speed of return to activities
        text: After a dose, how quickly could you get back to what you normally do?
        answers: speed
      - id: q2c
        label: Consistency of relief
        text: When you took the medicine for a migraine, how often did it ease the pain?
        answers: how_often
      - id: q2d
        label: Completeness of relief
        text: How much of your migraine pain did the medicine take away?
        options:
          1: None of it
          2: A little of it
          3: About half of it
          4: Most of it
          5: All of it
      - id: q2e
        label: Length of relief
        text: Once the medicine had eased your migraine pain, how long did the relief last?
        options:
          1: A very short time
          2: A short time
          3: Neither a short nor a long time
          4: A long time
          5: A very long time
      - id: q2f
        label: Keeps pain from returning
        text: How often did the medicine give you lasting relief, with no return of the pain?
        answers: how_often
      - id: q2g
        label: Ease of use
        text: How difficult or easy did you find using the medicine?
        options:
          1: Very difficult
          2: Difficult
          3: Neither difficult nor easy
          4: Easy
          5: Very easy

scores:
  total:
    title: Total
    sum: [q1a, q1b, q1c, q1d, q1e, q1f, q1g, q1h, q2a, q2b, q2c, q2d, q2e, q2f, q2g]
    better: higher
    headline: true
    decimals: 0
    reference: {alpha: 0.94, note: The paper's patients at baseline.}
    marks:
      - paper: The sum of all 15 items, from 15 to 91.
      - ours: Every item is needed, since the paper's table 4 has fewer patients for the total than for any item.

  total_13:
    title: Total of 13 items
    sum: [q1a, q1b, q1c, q1e, q1f, q1g, q1h, q2a, q2b, q2c, q2d, q2e, q2f]
    better: higher
    decimals: 0
    marks:
      - paper: Without q1d and q2g, which the paper suggests leaving out of the score.
      - ours: Every item is needed.

  total_11:
    title: Total of 11 items
    sum: [q1a, q1b, q1c, q1d, q1e, q1f, q1g, q2c, q2d, q2f, q2g]
    better: higher
    decimals: 0
    marks:
      - ours: Without q1h, q2a, q2b and q2e, which the paper recommends dropping from future versions.
      - ours: Every item is needed.

attention:
  - {of: total, at_most: 45, change: 15}
  # These would only repeat the total.
  - {of: [total_13, total_11]}
