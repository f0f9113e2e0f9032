format: 1
key: seed
title: Seed
attributes: {drug: {label: Drug}}
parameters: {weight: 1.5}
answers:
  three: &three {0: No, 1: Yes, 9: {label: Other, does_not_apply: true}}
items:
  - {id: choice, text: "Is {drug} good?", answers: three}
  - {id: boxes, text: B, type: multiple, options: *three}
  - show_if: choice = 1 or boxes has 1
    items:
      - {id: rating, text: "R {choice}", type: rating, min: 0, max: 4}
      - {id: line, text: L, type: vas}
  - {id: number, text: N, type: number, min: 0, max: 99}
  - {id: date, text: D, type: date}
  - {id: text, text: T, type: text}
scores:
  total:
    title: T
    sum: [choice, rating]
    reverse: [rating]
    min_answered: 1
    times: 2
    threshold: reliable_change
    reference: {mean: 3, sd: 1, alpha: 0.8}
    bands: {low: {label: L, under: 3}, high: {label: H, at_least: 3}}
  share: {title: S, percent_of_range: [rating, line], fixed: [{when: choice = 0, value: 100}]}
  own: {title: O, formula: "round(total ^ weight / number, 1) + datediff(date, today, 'd')"}
alerts:
  worse: {title: W, when: total - baseline(total) > 2 or band(total) = 'high'}
