"""A questionnaire of typed answers, with each kind of limit and a check."""

SOURCE = """
format: 1
key: night
title: Last night
recall_days: 1
items:
  - {id: steps, type: number, text: "How many steps did you take?", min: 0, max: 100000, whole: true, unit: steps}
  - {id: dose, type: number, text: "How much did you take?", min: 0, unit: mg}
  - {id: rested, type: vas, text: "How rested are you?", min_label: Not at all, max_label: Fully}
  - {id: began, type: date, text: "When did the trouble begin?"}
  - {id: seen, type: date, text: "When were you last seen?", min: today - 90, max: today}
  - {id: joined, type: date, text: "When did you join?", min: 2020-01-01, max: 2020-12-31}
  - {id: bed, type: time, text: "When did you go to bed?", min: "20:00", max: "4:00"}
  - {id: woke, type: time, text: "When did you wake?", min: "03:00", max: "12:00", soft_limits: true}
  - {id: up, type: time, text: "When did you get up?", show_if: woke >= "05:30"}
checks:
  order: {when: up < woke, message: "You woke at {woke}, which is after you got up."}
"""
