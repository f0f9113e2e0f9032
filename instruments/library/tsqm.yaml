format: 1
key: tsqm
title: Treatment Satisfaction Questionnaire for Medication, version 1.4
short_title: TSQM
patient_title: How you feel about your medication
minutes: 5
recall_days: 21
wording: stand-in
cdisc_category: TSQM V1.4

rights:
  owner: Quintiles, now IQVIA
  contact: IQVIA
  note: Under copyright. The questions here are stand-ins; the validated wording needs a licence from the owner.
  citation: Atkinson and others, Health and Quality of Life Outcomes, 2004

attributes:
  medication: {label: Medication}

introduction: >-
  These questions are about one of your medicines, {medication}. Think about how it has been for you over the last two
  to three weeks, and choose the answer that is closest. There are no right or wrong answers.
reminder: About {medication}, over the last two to three weeks

marks:
  - ours: The answer labels of q5 to q8, q12 and q13 are stand-ins, like the questions.
  - ours: The medication's name is shown on every page.
  - practice: The questions cover the last two to three weeks.
  - practice: The numeric codes and the middle labels. Seven-point scales have no neutral point, so 4 is mildly positive.

answers:
  satisfied:
    1: Extremely dissatisfied
    2: Very dissatisfied
    3: Dissatisfied
    4: Somewhat satisfied
    5: Satisfied
    6: Very satisfied
    7: Extremely satisfied
  how_much:
    1: A great deal
    2: Quite a bit
    3: Somewhat
    4: Very little
    5: Not at all
  easy:
    1: Extremely difficult
    2: Very difficult
    3: Difficult
    4: Somewhat easy
    5: Easy
    6: Very easy
    7: Extremely easy
  sure:
    1: Not at all sure
    2: A little sure
    3: Somewhat sure
    4: Very sure
    5: Extremely sure

items:
  - heading: How well it works
    answers: satisfied
    items:
      - id: q1
        cdisc: {code: TSQM0101, name: TSQM01-Med to Prevent/Treat Condition, concept: C132618}
        label: Prevents or treats the condition
        text: How do you feel about how well this medicine treats your condition, or keeps it away?
      - id: q2
        cdisc: {code: TSQM0102, name: TSQM01-Way Medication Relieves Symptoms, concept: C132619}
        label: Relieves symptoms
        text: How do you feel about how well this medicine eases your symptoms?
      - id: q3
        cdisc: {code: TSQM0103, name: TSQM01-Time Takes Med to Start Working, concept: C132620}
        label: Time to start working
        text: How do you feel about how soon this medicine begins to help?

  - heading: Side effects
    items:
      - id: q4
        cdisc: {code: TSQM0104, name: TSQM01-Experience Any Side Effect at All, concept: C132621}
        label: Any side effects
        text: Over the last two to three weeks, has this medicine given you any side effects?
        options:
          1: Yes
          0: No
      - show_if: q4 != 0
        answers: how_much
        marks:
          - paper: A patient with no side effects goes straight to q9.
          - ours: If q4 is left unanswered, q5 to q8 are asked.
        items:
          - id: q5
            cdisc: {code: TSQM0105, name: TSQM01-How Bothersome Are Side Effects, concept: C132622}
            label: Bother from side effects
            text: How much have this medicine's side effects bothered you?
          - id: q6
            cdisc: {code: TSQM0106, name: TSQM01-Interfere With Physical Health, concept: C132623}
            label: Physical interference
            text: How much have the side effects held you back physically, such as in strength or energy?
          - id: q7
            cdisc: {code: TSQM0107, name: TSQM01-Interfere With Mental Function, concept: C132624}
            label: Mental interference
            text: How much have the side effects held you back mentally, such as in thinking or alertness?
          - id: q8
            cdisc: {code: TSQM0108, name: TSQM01-Side Effect Affect Overall Satisf, concept: C132625}
            label: Effect of side effects on satisfaction
            text: How much have the side effects changed how happy you are with this medicine?

  - heading: Taking it
    answers: easy
    items:
      - id: q9
        cdisc: {code: TSQM0109, name: TSQM01-Easy/Difficult Use Medication, concept: C132626}
        label: Ease of the form
        text: How difficult or easy to use is this medicine's form, such as pills or injections?
      - id: q10
        cdisc: {code: TSQM0110, name: TSQM01-Easy/Difficult to Plan Use of Med, concept: C132627}
        label: Ease of planning
        text: How difficult or easy do you find planning when to take each dose?
      - id: q11
        cdisc: {code: TSQM0111, name: TSQM01-Convenient/Inconvenient Take Med, concept: C132628}
        label: Convenience as instructed
        text: How convenient do you find following the directions for this medicine?
        options:
          1: Extremely inconvenient
          2: Very inconvenient
          3: Inconvenient
          4: Somewhat convenient
          5: Convenient
          6: Very convenient
          7: Extremely convenient

  - heading: Overall
    answers: sure
    items:
      - id: q12
        cdisc: {code: TSQM0112, name: TSQM01-Confident Med Is Good for You, concept: C132629}
        label: Confident it is good for me
        text: How sure are you that being on this medicine is good for you?
      - id: q13
        cdisc: {code: TSQM0113, name: TSQM01-Certain Good Things Outweigh Bad, concept: C132630}
        label: Good outweighs bad
        text: How sure are you that this medicine's benefits are greater than its drawbacks?
      - id: q14
        cdisc: {code: TSQM0114, name: TSQM01-Satisfied/Dissatisfied With Med, concept: C132631}
        label: Overall satisfaction
        text: All in all, how do you feel about this medicine?
        answers: satisfied

scores:
  effectiveness:
    title: Effectiveness
    percent_of_range: [q1, q2, q3]
    min_answered: 2
    better: higher
    headline: true
    reference: {mean: 68.6, sd: 20.4, alpha: 0.88, n: 280, note: &sample The paper's Likert arm.}
    threshold: reliable_change
    threshold_note: &reliable Reliable change in the reference sample, 1.96 × √2 × SD × √(1 − alpha).
    marks: &marks
      - practice: Percent of range, with at most one answer missing.
      - ours: The threshold for change.

  side_effects:
    title: Side effects
    percent_of_range: [q5, q6, q7, q8]
    min_answered: 3
    fixed:
      - {when: q4 = 0, value: 100}
    better: higher
    headline: true
    note: A higher score means less trouble from side effects.
    reference: {mean: 83.7, sd: 19.5, alpha: 0.88, n: 280, note: *sample}
    threshold: reliable_change
    threshold_note: *reliable
    marks:
      - practice: Percent of range, with at most one answer missing.
      - practice: A patient with no side effects scores 100.
      - ours: The threshold for change.

  convenience:
    title: Convenience
    percent_of_range: [q9, q10, q11]
    min_answered: 2
    better: higher
    headline: true
    reference: {mean: 83.2, sd: 18.7, alpha: 0.90, n: 280, note: *sample}
    threshold: reliable_change
    threshold_note: *reliable
    marks: *marks

  global_satisfaction:
    title: Global satisfaction
    percent_of_range: [q12, q13, q14]
    min_answered: 2
    better: higher
    headline: true
    reference: {mean: 71.1, sd: 22.6, alpha: 0.86, n: 280, note: *sample}
    threshold: reliable_change
    threshold_note: *reliable
    marks: *marks

attention:
  - {of: [effectiveness, side_effects, convenience, global_satisfaction], under: 40}
  - {of: q5, at_most: 2}
