format: 1
key: tsqm_vas
title: Treatment Satisfaction Questionnaire for Medication, visual analogue scales
short_title: TSQM (VAS)
patient_title: How you feel about your medication
minutes: 5
recall_days: 21
wording: stand-in

rights:
  owner: Quintiles, now IQVIA
  contact: IQVIA
  note: Under copyright. The questions here are stand-ins; the validated wording needs a licence from the owner.
  citation: Atkinson and others, Health and Quality of Life Outcomes, 2004

attributes:
  medication: {label: Medication}

introduction: >-
  These questions are about one of your medicines, {medication}. Think about how it has been for you over the last two
  to three weeks, and choose the point on each line that is closest. There are no right or wrong answers.
reminder: About {medication}, over the last two to three weeks

marks:
  - ours: The answer labels of q5 to q8, q12 and q13 are stand-ins, like the questions.
  - ours: The medication's name is shown on every page.
  - practice: The questions cover the last two to three weeks.
  - paper: Every item but q4 is a visual analogue scale.
  - ours: Each scale runs from 0 to 100.

items:
  - heading: How well it works
    type: vas
    min_label: Extremely dissatisfied
    max_label: Extremely satisfied
    items:
      - id: q1
        label: Prevents or treats the condition
        text: How do you feel about how well this medicine treats your condition, or keeps it away?
      - id: q2
        label: Relieves symptoms
        text: How do you feel about how well this medicine eases your symptoms?
      - id: q3
        label: Time to start working
        text: How do you feel about how soon this medicine begins to help?

  - heading: Side effects
    items:
      - id: q4
        label: Any side effects
        text: Over the last two to three weeks, has this medicine given you any side effects?
        options:
          1: Yes
          0: No
      - show_if: q4 != 0
        type: vas
        min_label: A great deal
        max_label: Not at all
        marks:
          - paper: A patient with no side effects goes straight to q9.
          - ours: If q4 is left unanswered, q5 to q8 are asked.
        items:
          - id: q5
            label: Bother from side effects
            text: How much have this medicine's side effects bothered you?
          - id: q6
            label: Physical interference
            text: How much have the side effects held you back physically, such as in strength or energy?
          - id: q7
            label: Mental interference
            text: How much have the side effects held you back mentally, such as in thinking or alertness?
          - id: q8
            label: Effect of side effects on satisfaction
            text: How much have the side effects changed how happy you are with this medicine?

  - heading: Taking it
    type: vas
    min_label: Extremely difficult
    max_label: Extremely easy
    items:
      - id: q9
        label: Ease of the form
        text: How difficult or easy to use is this medicine's form, such as pills or injections?
      - id: q10
        label: Ease of planning
        text: How difficult or easy do you find planning when to take each dose?
      - id: q11
        label: Convenience as instructed
        text: How convenient do you find following the directions for this medicine?
        min_label: Extremely inconvenient
        max_label: Extremely convenient

  - heading: Overall
    type: vas
    min_label: Not at all sure
    max_label: Extremely sure
    items:
      - id: q12
        label: Confident it is good for me
        text: How sure are you that being on this medicine is good for you?
      - id: q13
        label: Good outweighs bad
        text: How sure are you that this medicine's benefits are greater than its drawbacks?
      - id: q14
        label: Overall satisfaction
        text: All in all, how do you feel about this medicine?
        min_label: Extremely dissatisfied
        max_label: Extremely satisfied

scores:
  effectiveness:
    title: Effectiveness
    percent_of_range: [q1, q2, q3]
    min_answered: 2
    better: higher
    headline: true
    reference: {mean: 69.7, sd: 21.8, alpha: 0.87, n: 287, note: &sample The paper's analogue arm.}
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
    reference: {mean: 84.3, sd: 19.2, alpha: 0.84, n: 287, note: *sample}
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
    reference: {mean: 84.9, sd: 19.7, alpha: 0.86, n: 287, note: *sample}
    threshold: reliable_change
    threshold_note: *reliable
    marks: *marks

  global_satisfaction:
    title: Global satisfaction
    percent_of_range: [q12, q13, q14]
    min_answered: 2
    better: higher
    headline: true
    reference: {mean: 78.0, sd: 20.4, alpha: 0.80, n: 287, note: *sample}
    threshold: reliable_change
    threshold_note: *reliable
    marks: *marks

attention:
  - {of: [effectiveness, side_effects, convenience, global_satisfaction], under: 40}
  - {of: q5, at_most: 25}
