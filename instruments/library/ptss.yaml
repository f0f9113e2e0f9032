format: 1
key: ptss
title: Pain Treatment Satisfaction Scale
short_title: PTSS
patient_title: Your pain and its treatment
minutes: 15
recall_days: 7
wording: stand-in

rights:
  owner: Mapi Values
  contact: Mapi Values
  note: Under copyright. The questions here are stand-ins; the validated wording needs a licence from the owner.
  citation: Evans and others, Pain, 2004

introduction: >-
  These questions are about your pain, the medicine you take for it and the care you get. Choose the answer that is
  closest. There are no right or wrong answers.

marks:
  - paper: Each module can be given alone.
  - ours: The seven modules, which follow the headings of the paper's appendix.
  - ours: A score is reported only where all its items were asked, so medical care needs two modules.
  - ours: Items 1 to 6, 25 to 33 and 55 to 61 are reported as answers and not scored.

answers:
  information:
    1: I wanted much more
    2: I wanted a little more
    3: It was the right amount
    4: I wanted less
    5: I would rather have had none at all
  agreement:
    1: Strongly agree
    2: Somewhat agree
    3: Neither agree nor disagree
    4: Somewhat disagree
    5: Strongly disagree
  bother:
    0: I did not have this
    1: I had it, but was not bothered
    2: A little bothered
    3: Moderately bothered
    4: Quite bothered
    5: Extremely bothered
  satisfied:
    1: Very satisfied
    2: Satisfied
    3: Neither satisfied nor dissatisfied
    4: Dissatisfied
    5: Very dissatisfied
  yes_or_no:
    1: Yes, definitely
    2: Probably yes
    3: I don't know
    4: Probably not
    5: Definitely not
  nervous:
    1: Not at all nervous
    2: A little nervous
    3: Moderately nervous
    4: Very nervous
    5: Extremely nervous

parts:
  general:
    title: Your health and pain
    items:
      - id: q1
        label: General health
        text: How would you describe your health as a whole?
        options:
          1: Excellent
          2: Very good
          3: Good
          4: Fair
          5: Poor
      - type: rating
        min: 0
        max: 10
        min_label: No pain
        max_label: Worst pain possible
        items:
          - id: q2
            label: Pain in the last week
            text: How bad has your pain been over the past week?
          - id: q3
            label: Pain in the last 24 hours
            text: How bad has your pain been over the past 24 hours?
          - id: q4
            label: Pain now
            text: How bad is your pain at this moment?
          - id: q5
            label: Pain before asking for medication
            text: How bad does your pain get before you ask a doctor for medicine?
          - id: q6
            label: Pain before taking medication
            text: How bad does your pain get before you take your medicine?

  information:
    title: Information you were given
    items:
      - answers: information
        items:
          - id: q7
            label: Information on the illness or injury
            text: How do you feel about the amount you were told about your illness or injury?
          - id: q8
            label: Information on the cause of pain
            text: How do you feel about the amount you were told about why you have pain?
          - id: q9
            label: Information on treatment options
            text: How do you feel about the amount you were told about the ways your pain could be treated?
          - id: q10
            label: Information on pain medication
            text: How do you feel about the amount you were told about pain medicines?
          - id: q11
            label: Information on side effects
            text: How do you feel about the amount you were told about a pain medicine's possible side effects?

  medical_care:
    title: Your medical care
    items:
      - answers: agreement
        hint: &agree Do you agree or disagree?
        items:
          - id: q12
            label: Easy to ask questions
            text: I feel at ease putting my questions to the medical staff.
          - id: q13
            label: Staff ease worry
            text: The medical staff always try hard to ease my worries.
          - id: q14
            label: Staff provide medication
            text: When I feel I need pain medicine, the medical staff are ready to give it.
          - id: q15
            label: Follow-up care
            text: After treatment, the medical staff check on me as much as I need.
          - id: q16
            label: Staff do not ask about pain
            text: The medical staff do not check whether I am in pain.

  current_medication:
    title: What your pain medicine does for you
    reminder: &now About the pain medicine you take now
    items:
      - answers: agreement
        hint: *agree
        items:
          - id: q17
            label: Physical health
            text: My physical health is better because of my pain medicine.
          - id: q18
            label: Outlook
            text: I feel more hopeful about life because of my pain medicine.
          - id: q19
            label: Daily activities
            text: Everyday tasks are easier because of my pain medicine.
          - id: q20
            label: Leisure
            text: I do the things I enjoy more often because of my pain medicine.
          - id: q21
            label: Independence
            text: I can manage more on my own because of my pain medicine.
          - id: q22
            label: Relationships
            text: I get along better with other people because of my pain medicine.
          - id: q23
            label: Mood
            text: I am in better spirits because of my pain medicine.
          - id: q24
            label: Concentration
            text: I can keep my mind on things better because of my pain medicine.

  route:
    title: How you take your pain medicine
    reminder: *now
    items:
      - id: route
        type: multiple
        label: Route
        text: In which ways do you take your pain medicine?
        options:
          1: By mouth, such as tablets or a liquid
          2: Into a vein, by injection or drip
          3: As a patch on the skin
      - heading: Medicine taken by mouth
        show_if: route has 1
        answers: agreement
        hint: *agree
        items:
          - id: q25
            label: Easy to swallow
            text: I can swallow my pain medicine without trouble.
          - id: q26
            label: After-taste
            text: A taste stays in my mouth after I take my pain medicine.
      - heading: Medicine given into a vein
        show_if: route has 2
        answers: agreement
        hint: *agree
        items:
          - id: q27
            label: Injection works quickly
            text: When pain medicine goes into my vein, I soon feel it help.
          - id: q28
            label: Injection hurts
            text: Having pain medicine put into my vein is painful.
          - id: q29
            label: Injection bruises
            text: I get too much bruising from having pain medicine put into my vein.
      - heading: Patches
        show_if: route has 3
        answers: agreement
        hint: *agree
        items:
          - id: q30
            label: Patch irritates the skin
            text: My skin gets sore or itchy from my pain patch.
          - id: q31
            label: Patch easy to apply
            text: I can put my pain patch on without trouble.
          - id: q32
            label: Patch easy to remove
            text: I can remove my pain patch without trouble.
          - id: q33
            label: Patch falls off
            text: My pain patch tends to come off by itself.

  side_effects:
    title: Side effects
    reminder: *now
    items:
      - answers: bother
        items:
          - id: q34
            label: Weight gain
            text: If your pain medicine caused unplanned weight gain, how much did that bother you?
          - id: q35
            label: Fatigue
            text: If your pain medicine made you feel worn out, how much did that bother you?
          - id: q36
            label: Drowsiness
            text: If your pain medicine made you feel sleepy, how much did that bother you?
          - id: q37
            label: Poor concentration
            text: If your pain medicine made you lose your concentration, how much did that bother you?
          - id: q38
            label: Nausea
            text: If your pain medicine gave you nausea (queasiness), how much did that bother you?
          - id: q39
            label: Diarrhoea
            text: If your pain medicine gave you diarrhoea, how much did that bother you?
          - id: q40
            label: Dizziness
            text: If your pain medicine made you feel dizzy, how much did that bother you?
          - id: q41
            label: Constipation
            text: If your pain medicine gave you constipation, how much did that bother you?
          - id: q42
            label: Skin rash
            text: If your pain medicine gave you a rash, how much did that bother you?
          - id: q43
            label: Stomach ache
            text: If your pain medicine gave you a stomach ache, how much did that bother you?
          - id: q44
            label: Heartburn
            text: If your pain medicine gave you heartburn, how much did that bother you?
          - id: q45
            label: Vomiting
            text: If your pain medicine made you vomit, how much did that bother you?

  satisfaction:
    title: How satisfied you are
    reminder: About your care, and the pain medicine you take now
    items:
      - answers: satisfied
        items:
          - id: q46
            label: Satisfaction with information
            text: How do you feel about what you were told about your pain and how to treat it?
          - id: q47
            label: Satisfaction with doctors' time
            text: How do you feel about how long doctors spent with you when you saw them?
          - id: q48
            label: Satisfaction with nursing care
            text: How do you feel about the way nurses looked after you and your pain?
          - id: q49
            label: Satisfaction with the form
            text: How do you feel about the form your pain medicine comes in, such as tablets or patches?
          - id: q50
            label: Satisfaction with frequency
            text: How do you feel about how often you need a dose of your pain medicine?
          - id: q51
            label: Satisfaction with the amount
            text: How do you feel about how much pain medicine you take?
          - id: q52
            label: Satisfaction with speed of relief
            text: How do you feel about how soon your pain medicine begins to help?
          - id: q53
            label: Satisfaction with level of relief
            text: How do you feel about how much of your pain the medicine takes away?
          - id: q54
            label: Satisfaction with length of relief
            text: How do you feel about how long your pain medicine keeps helping?
          - id: q55
            label: Overall satisfaction
            text: All in all, how do you feel about the pain medicine you take now?
      - id: q56
        label: Relief against expectation
        text: All in all, is your pain relief better or worse than you expected?
        options:
          1: Much better than I expected
          2: Somewhat better than I expected
          3: As I expected
          4: A little worse than I expected
          5: Much worse than I expected
      - id: q57
        label: Could be more effective
        text: Could your pain medicine ease your pain better than it does?
        answers: yes_or_no
      - id: q58
        label: Wants to continue
        text: Do you want to stay on the pain medicine you take now?
        answers: yes_or_no
      - id: q59
        label: Nervous about short-term use
        text: How nervous does it make you to think of being on this pain medicine for a short while?
        answers: nervous
      - id: q60
        label: Nervous about long-term use
        text: How nervous does it make you to think of being on this pain medicine for a long while?
        answers: nervous
      - id: q61
        label: Used another pain medication
        text: Have you taken a different medicine for pain at any time?
        options:
          1: Yes
          0: No
      - id: q61_compare
        label: Compared with the other medication
        text: Is the pain medicine you take now better or worse than the other one?
        show_if: q61 = 1
        options:
          1: Much better
          2: Somewhat better
          3: About the same
          4: Somewhat worse
          5: Much worse

scores:
  information:
    title: Information
    mean: [q7, q8, q9, q10, q11]
    min_answered: 3
    values: {1: 0, 2: 50, 3: 100, 4: 50, 5: 0}
    better: higher
    headline: true
    marks:
      - paper: The right amount scores 100, and either extreme 0 (table 2).
      - ours: Codes 2 and 4 score 50.
      - ours: The mean of the answered items, at least half of which are needed.

  medical_care:
    title: Medical care
    mean: [q12, q13, q14, q15, q16, q46, q47, q48]
    min_answered: 4
    values: &first_is_best {1: 100, 2: 75, 3: 50, 4: 25, 5: 0}
    reverse: [q16]
    better: higher
    headline: true
    marks:
      - ours: Which eight items it has, from table 2 and the paper's count.
      - ours: Each answer becomes 0 to 100 in even steps. The negative statement, q16, is turned round.
      - ours: The mean of the answered items, at least half of which are needed.

  impact:
    title: Impact of the medication
    mean: [q17, q18, q19, q20, q21, q22, q23, q24]
    min_answered: 4
    values: *first_is_best
    better: higher
    headline: true
    marks:
      - ours: Each answer becomes 0 to 100 in even steps.
      - ours: The mean of the answered items, at least half of which are needed.

  side_effects:
    title: Side effects
    mean: [q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45]
    min_answered: 6
    values: {0: 100, 1: 100, 2: 75, 3: 50, 4: 25, 5: 0}
    note: A higher score means less bother from side effects.
    better: higher
    headline: true
    marks:
      - paper: Not having a side effect, and not being bothered by it, both score 100 (table 2).
      - ours: The other answers fall to 0 in even steps.
      - ours: The mean of the answered items, at least half of which are needed.

  medication_characteristics:
    title: Medication characteristics
    mean: [q49, q50, q51]
    min_answered: 2
    values: *first_is_best
    better: higher
    headline: true
    threshold: 30.79
    threshold_note: &detectable >-
      Smallest detectable change, 1.96 × the SD of change in the 22 to 24 stable acute patients of the paper's table 7.
    marks:
      - ours: Each answer becomes 0 to 100 in even steps.
      - ours: The mean of the answered items, at least half of which are needed.
      - ours: The threshold for change.

  efficacy:
    title: Efficacy
    mean: [q52, q53, q54]
    min_answered: 2
    values: *first_is_best
    better: higher
    headline: true
    threshold: 34.79
    threshold_note: *detectable
    marks:
      - ours: Each answer becomes 0 to 100 in even steps.
      - ours: The mean of the answered items, at least half of which are needed.
      - ours: The threshold for change.

  satisfaction:
    title: Satisfaction with the medication
    mean: [q49, q50, q51, q52, q53, q54]
    min_answered: 3
    values: *first_is_best
    better: higher
    headline: true
    threshold: 25.50
    threshold_note: *detectable
    marks:
      - ours: Each answer becomes 0 to 100 in even steps.
      - ours: The mean of the answered items, at least half of which are needed.
      - ours: The threshold for change.

  side_effects_linear:
    title: Side effects, in even steps
    mean: [q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45]
    min_answered: 6
    values: {0: 100, 1: 80, 2: 60, 3: 40, 4: 20, 5: 0}
    supplementary: true
    note: >-
      Use this score to compare with the paper's means. Its table 2 gives codes 0 and 1 the same value, but the three
      baseline means of its table 7 all fit six even steps, and only one fits table 2's rule.
    better: higher
    threshold: 25.68
    threshold_note: *detectable
    marks:
      - ours: Six even steps from 100 to 0.
      - ours: The mean of the answered items, at least half of which are needed.
      - ours: The threshold for change.

highlights:
  - kind: worst
    title: Side effects that bother most
    score: side_effects

attention:
  - {of: [q2, q3, q4], at_least: 7, change: 3, chart: true}
  - {of: [medication_characteristics, efficacy, satisfaction], under: 40}
  - {of: [medical_care, impact, side_effects], under: 40, change: 20}
  - {of: information, change: 20}
  - {of: [q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45], at_least: 4}
  - {of: q58, at_least: 4}
  - {of: [q1, q25, q27, q31, q32, q55, q56, q59, q60, q61_compare], better: lower}
  - {of: [q26, q28, q29, q30, q33, q57], better: higher}
