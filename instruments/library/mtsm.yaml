format: 1
key: mtsm
title: Migraine Treatment Satisfaction Measure
short_title: MTSM
patient_title: Your migraine treatment
minutes: 12
wording: stand-in

rights:
  owner: AstraZeneca
  contact: AstraZeneca
  note: Under copyright. The questions here are stand-ins; the validated wording needs a licence from the owner.
  citation: Martin and others, Value in Health, 2008

introduction: >-
  These questions are about your treatment for migraine, and what matters to you in it. Choose the answer that is
  closest. There are no right or wrong answers.

marks:
  - paper: Expectations and importance are asked at baseline, and outcomes and satisfaction at six months.
  - ours: The answer labels of the expectations and the outcomes.
  - ours: A baseline alone has no score. A follow-up is scored with the same participant's baseline.
  - ours: A follow-up with no baseline is kept, and scored once one is entered. Correcting the baseline rescores it.
  - ours: Baseline answers are not shown at follow-up.

parameters:
  outcome_weight: 0.80
  importance_weight: 0.20

answers:
  amount:
    1: None of it
    2: A little of it
    3: About half of it
    4: Most of it
    5: All of it
  speed:
    1: Very slowly
    2: Slowly
    3: Neither slowly nor quickly
    4: Quickly
    5: Very quickly
  length:
    1: No time at all
    2: A short time
    3: A fair time
    4: A long time
    5: A very long time
  symptoms:
    1: None of them
    2: A few of them
    3: About half of them
    4: Most of them
    5: All of them
  sure:
    1: Not at all sure
    2: A little sure
    3: Fairly sure
    4: Very sure
    5: Completely sure
  less:
    1: No less than before
    2: A little less
    3: Somewhat less
    4: Much less
    5: Very much less
  how_often:
    1: Never
    2: Rarely
    3: Sometimes
    4: Usually
    5: Always
  ease:
    1: Very difficult
    2: Difficult
    3: Neither difficult nor easy
    4: Easy
    5: Very easy

parts:
  expectations:
    title: What you expect
    baseline: true
    introduction: Tell us what you expect of your migraine treatment in the months ahead, whether or not it changes.
    reminder: About your migraine treatment in the months ahead
    items:
      - id: exp_a
        label: Total relief (expected)
        text: How much of your migraine pain do you expect your treatment to take away?
        answers: amount
      - id: exp_b
        label: Quick relief (expected)
        text: How quickly do you expect your treatment to ease a migraine?
        answers: speed
      - id: exp_c
        label: Long pain-free time (expected)
        text: Once your treatment has eased a migraine, how long do you expect to stay without pain?
        answers: length
      - id: exp_d
        label: No other symptoms (expected)
        text: How many symptoms besides pain, such as nausea, do you expect your treatment to clear?
        answers: symptoms
      - id: exp_e
        label: Confidence (expected)
        text: When you take your treatment, how sure do you expect to feel that it will help?
        answers: sure
      - id: exp_f
        label: Less disruption (expected)
        text: With your treatment, how much less do you expect migraines to disrupt your life?
        answers: less
      - id: exp_g
        label: One dose (expected)
        text: How often do you expect a single dose of your treatment to be enough?
        answers: how_often
      - id: exp_h
        label: No return of pain (expected)
        text: How often do you expect your pain relief to last, even after a dose wears off?
        answers: how_often
      - id: exp_i
        label: Ease of use (expected)
        text: How difficult or easy do you expect to find using your treatment?
        answers: ease

  importance:
    title: What matters to you
    baseline: true
    together: true
    introduction: >-
      Here are nine things that a migraine treatment might do. Read them all first. Then give the highest numbers to
      those that matter most to you, and the lowest to those that matter least.
    items:
      - type: vas
        min_label: Not important
        max_label: Most important
        items:
          - id: imp_a
            label: Total relief (importance)
            text: How much does it matter to you that all of the pain goes?
          - id: imp_b
            label: Quick relief (importance)
            text: How much does it matter to you that the treatment acts fast?
          - id: imp_c
            label: Long pain-free time (importance)
            text: How much does it matter to you that you stay without pain for a long while?
          - id: imp_d
            label: No other symptoms (importance)
            text: How much does it matter to you that other symptoms, such as nausea, go too?
          - id: imp_e
            label: Confidence (importance)
            text: How much does it matter to you that you can count on the treatment?
          - id: imp_f
            label: Less disruption (importance)
            text: How much does it matter to you that migraines disrupt your life less?
          - id: imp_g
            label: One dose (importance)
            text: How much does it matter to you that a single dose is enough?
          - id: imp_h
            label: No return of pain (importance)
            text: How much does it matter to you that pain relief lasts after a dose wears off?
          - id: imp_i
            label: Ease of use (importance)
            text: How much does it matter to you that the treatment is simple to take?

  outcomes:
    title: What happened
    introduction: Tell us what your migraine treatment has done for you since you joined this study.
    reminder: About your migraine treatment during this study
    items:
      - id: out_a
        label: Total relief (outcome)
        text: How much of your migraine pain did the treatment take away?
        answers: amount
      - id: out_b
        label: Quick relief (outcome)
        text: How quickly did the treatment ease a migraine?
        answers: speed
      - id: out_c
        label: Long pain-free time (outcome)
        text: Once the treatment had eased a migraine, how long did you stay without pain?
        answers: length
      - id: out_d
        label: No other symptoms (outcome)
        text: How many symptoms besides pain, such as nausea, did the treatment clear?
        answers: symptoms
      - id: out_e
        label: Confidence (outcome)
        text: When you took the treatment, how sure did you feel that it would help?
        answers: sure
      - id: out_f
        label: Less disruption (outcome)
        text: With the treatment, how much less did migraines disrupt your life?
        answers: less
      - id: out_g
        label: One dose (outcome)
        text: How often was a single dose of the treatment enough?
        answers: how_often
      - id: out_h
        label: No return of pain (outcome)
        text: How often did your pain relief last, even after a dose wore off?
        answers: how_often
      - id: out_i
        label: Ease of use (outcome)
        text: How difficult or easy did you find using the treatment?
        answers: ease

  satisfaction:
    title: How satisfied you are
    introduction: Tell us how satisfied you are with your migraine treatment, from 0 to 10.
    reminder: About your migraine treatment during this study
    items:
      - type: rating
        min: 0
        max: 10
        min_label: Most dissatisfied
        max_label: Most satisfied
        marks:
          - ours: Answered in whole points.
        items:
          - id: sat_a
            label: Total relief (satisfaction)
            text: How satisfied are you with how much of your pain the treatment took away?
          - id: sat_b
            label: Quick relief (satisfaction)
            text: How satisfied are you with how fast the treatment acted?
          - id: sat_c
            label: Long pain-free time (satisfaction)
            text: How satisfied are you with how long the treatment kept you without pain?
          - id: sat_d
            label: No other symptoms (satisfaction)
            text: How satisfied are you with the treatment's effect on other symptoms, such as nausea?
          - id: sat_e
            label: Confidence (satisfaction)
            text: How satisfied are you with how much you could count on the treatment?
          - id: sat_f
            label: Less disruption (satisfaction)
            text: How satisfied are you with how well the treatment kept migraines from disrupting your life?
          - id: sat_g
            label: One dose (satisfaction)
            text: How satisfied are you with how often a single dose was enough?
          - id: sat_h
            label: No return of pain (satisfaction)
            text: How satisfied are you with how well your pain relief lasted after a dose wore off?
          - id: sat_i
            label: Ease of use (satisfaction)
            text: How satisfied are you with how simple the treatment was to take?
          - id: sat_global
            label: Overall satisfaction
            text: All in all, how satisfied are you with your migraine treatment?

scores:
  attribute_a:
    title: Total relief
    formula: ((out_a - exp_a + 4) / 8 * 100 * outcome_weight + importance_weight * imp_a) / 10 * sat_a
    min: 0
    max: 100
    better: higher
    note: &met An expectation met exactly gives at most 60, so 60 is not a poor score.
    marks: &attribute
      - paper: The formula and its two weights. All four answers are needed.

  attribute_b:
    title: Quick relief
    formula: ((out_b - exp_b + 4) / 8 * 100 * outcome_weight + importance_weight * imp_b) / 10 * sat_b
    min: 0
    max: 100
    better: higher
    note: *met
    marks: *attribute

  attribute_c:
    title: Long pain-free time
    formula: ((out_c - exp_c + 4) / 8 * 100 * outcome_weight + importance_weight * imp_c) / 10 * sat_c
    min: 0
    max: 100
    better: higher
    note: *met
    marks: *attribute

  attribute_d:
    title: No other symptoms
    formula: ((out_d - exp_d + 4) / 8 * 100 * outcome_weight + importance_weight * imp_d) / 10 * sat_d
    min: 0
    max: 100
    better: higher
    note: *met
    marks: *attribute

  attribute_e:
    title: Confidence
    formula: ((out_e - exp_e + 4) / 8 * 100 * outcome_weight + importance_weight * imp_e) / 10 * sat_e
    min: 0
    max: 100
    better: higher
    note: *met
    marks: *attribute

  attribute_f:
    title: Less disruption
    formula: ((out_f - exp_f + 4) / 8 * 100 * outcome_weight + importance_weight * imp_f) / 10 * sat_f
    min: 0
    max: 100
    better: higher
    note: *met
    marks: *attribute

  attribute_g:
    title: One dose
    formula: ((out_g - exp_g + 4) / 8 * 100 * outcome_weight + importance_weight * imp_g) / 10 * sat_g
    min: 0
    max: 100
    better: higher
    note: *met
    marks: *attribute

  attribute_h:
    title: No return of pain
    formula: ((out_h - exp_h + 4) / 8 * 100 * outcome_weight + importance_weight * imp_h) / 10 * sat_h
    min: 0
    max: 100
    better: higher
    note: *met
    marks: *attribute

  attribute_i:
    title: Ease of use
    formula: ((out_i - exp_i + 4) / 8 * 100 * outcome_weight + importance_weight * imp_i) / 10 * sat_i
    min: 0
    max: 100
    better: higher
    note: *met
    marks: *attribute

  total_sum:
    title: Sum of the nine attributes
    sum:
      [attribute_a, attribute_b, attribute_c, attribute_d, attribute_e,
       attribute_f, attribute_g, attribute_h, attribute_i]
    better: higher
    supplementary: true
    marks:
      - paper: The sum of the nine attribute scores (step 5).
      - ours: All nine are needed.

  total:
    title: Total
    mean:
      [attribute_a, attribute_b, attribute_c, attribute_d, attribute_e,
       attribute_f, attribute_g, attribute_h, attribute_i]
    better: higher
    headline: true
    note: Expectations met exactly give at most 60, so 60 is not a poor score.
    reference:
      note: >-
        The totals in the paper's table 6 (43.2 and 31.4) are neither the sum nor the mean (32.1 and 23.2) of that
        table's own attribute rows, so compare with care.
    marks:
      - ours: The mean of the nine attribute scores, since every total that the paper reports lies between 0 and 100.
      - ours: All nine are needed.

  raw_satisfaction:
    title: Raw satisfaction
    mean: [sat_a, sat_b, sat_c, sat_d, sat_e, sat_f, sat_g, sat_h, sat_i]
    better: higher
    marks:
      - ours: The mean of the nine satisfaction answers, all needed. The raw totals in table 6 are no reference for it.

highlights:
  - kind: compare
    title: Expectation against outcome
    rows:
      Total relief: {expected: exp_a, outcome: out_a, importance: imp_a}
      Quick relief: {expected: exp_b, outcome: out_b, importance: imp_b}
      Long pain-free time: {expected: exp_c, outcome: out_c, importance: imp_c}
      No other symptoms: {expected: exp_d, outcome: out_d, importance: imp_d}
      Confidence: {expected: exp_e, outcome: out_e, importance: imp_e}
      Less disruption: {expected: exp_f, outcome: out_f, importance: imp_f}
      One dose: {expected: exp_g, outcome: out_g, importance: imp_g}
      No return of pain: {expected: exp_h, outcome: out_h, importance: imp_h}
      Ease of use: {expected: exp_i, outcome: out_i, importance: imp_i}

attention:
  - {of: raw_satisfaction, under: 4}
  - {of: sat_global, at_most: 3}
  - {of: total, change: 20}
  - {of: [out_a, out_b, out_c, out_d, out_e, out_f, out_g, out_h, out_i], better: higher}
  # Low expectations raise these, so they have no rule of their own.
  - of:
      [attribute_a, attribute_b, attribute_c, attribute_d, attribute_e,
       attribute_f, attribute_g, attribute_h, attribute_i]
