"""A study's own form, with each kind of question that is more than a plain answer."""

SOURCE = """
format: 1
key: visit
title: Your visit
attributes:
  sex: {label: Sex, from: {form: about, item: sex}}
  sites: {label: Painful places, from: {form: about, item: where, at: first}}
  born: {label: Date of birth, from: {detail: birth_date}}
items:
  - id: work
    text: Are you in work?
    required: must
    prefer_not_to_say: true
    options: {0: "No", 1: "Yes", 2: {label: Other (please say), please_say: true}}
  - id: aids
    type: multiple
    text: Which aids do you use?
    required: prompt
    options: {1: A stick, 2: A frame, 9: {label: None of these, exclusive: true}}
  - {id: stick, type: text, format: line, text: "Which kind?", in_place: {of: aids, option: 1}, required: must}
  - {id: hours, type: number, text: "How many hours?", show_if: work = 1}
  - {id: slept, type: number, format: hours_minutes, text: "How long did you sleep?", max: "30:00"}
  - {id: walk, type: number, format: minutes_seconds, text: "How long did the walk take?"}
  - {id: dose_at, type: datetime, text: "When did you take it?", min: today - 2, max: now}
  - id: pain2h
    text: Pain two hours on?
    options: {0: None, 1: Some}
    show_if: datediff(dose_at, now, "h", true) >= 2
  - {id: binge_m, text: "Five or more drinks?", options: {0: Never, 4: Daily}, show_if: sex = 1}
  - {id: binge_f, text: "Four or more drinks?", options: {0: Never, 4: Daily}, show_if: sex = 2}
  - {id: am, type: text, text: Morning tablets}
  - {id: pm, type: text, text: Evening tablets}
  - {id: email, type: text, format: email, text: Your email}
  - {id: phone, type: text, format: phone, text: Your telephone}
scores:
  working: {title: Working, sum: [work]}
  overtime: {title: Overtime, formula: "if(hours > 40, 1, 0)", show_if: work = 1}
  declined: {title: Declined, formula: count(work_declined)}
  aid_count: {title: Aids, formula: count(aids)}
  sleep: {title: Sleep, formula: slept}
  pace: {title: Walk, formula: walk}
  since: {title: Hours since, formula: 'datediff(dose_at, now, "h")'}
  relief: {title: Relief, formula: 1 - pain2h}
  binge: {title: Binge, formula: "sum(binge_m, binge_f)"}
  knee: {title: Knee, formula: sites has 3}
  age: {title: Age, formula: 'rounddown(datediff(born, now, "y"))'}
  tablets: {title: Tablets, formula: "sum(am, pm)"}
  load: {title: Load, formula: "sum(tablets, working)"}
  summary: {title: Summary, text: true, formula: 'join(": ", label(work), work_other)'}
"""
