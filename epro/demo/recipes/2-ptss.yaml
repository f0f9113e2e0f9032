# Aims at the paper's reliabilities and baseline means. Most patients do a little better at week 2.
key: ptss
sites:
  - {key: main, name: Example Pain Clinic, time_zone: Europe/London, contact: Ring the pain clinic on 01632 960002.}
traits:
  general: {stability: 0.7, change: 0.4}
  comfort: {correlation: 0.65, stability: 0.6, change: 0.2}
  information: {correlation: 0.45, stability: 0.9}
  care: {correlation: 0.5, stability: 0.95}
  impact: {correlation: 0.7}
  side_effects: {correlation: 0.4}
  efficacy: {correlation: 0.9}
  characteristics: {correlation: 0.8, stability: 0.6}
attributes:
  - {key: sex, label: Sex, choices: [Female, Male]}
characteristics:
  - - {share: 55, attributes: {pain: Acute}, shifts: {general: 0.25}}
    - {share: 45, attributes: {pain: Chronic}, shifts: {general: -0.3, comfort: -0.2}}
  - - {share: 60, attributes: {sex: Female}}
    - {share: 40, attributes: {sex: Male}}
instruments:
  ptss:
    - {items: [q1], trait: comfort, loading: 0.5, shares: {5: 10, 4: 25, 3: 35, 2: 22, 1: 8}}
    - items: [q2, q5, q6]
      trait: comfort
      loading: 0.8
      shares: {10: 6, 9: 9, 8: 17, 7: 19, 6: 15, 5: 13, 4: 8, 3: 6, 2: 4, 1: 2, 0: 1}
    - items: [q3, q4]
      trait: comfort
      loading: 0.85
      shares: {10: 2, 9: 3, 8: 7, 7: 10, 6: 12, 5: 15, 4: 14, 3: 14, 2: 11, 1: 7, 0: 5}
    # Too little information is common; too much is rare.
    - {items: [q7, q8, q9, q10, q11], trait: information, loading: 0.88, shares: {1: 22, 5: 1, 2: 25, 4: 2, 3: 50}}
    - {items: [q12, q13, q14, q15, q46, q47, q48], trait: care, loading: 0.72, shares: &pleased {5: 3, 4: 8, 3: 15, 2: 39, 1: 35}}
    - {items: [q16], trait: care, loading: 0.55, shares: &denied {1: 5, 2: 12, 3: 18, 4: 36, 5: 29}}
    - {items: [q17, q18, q19, q20, q21, q22, q23, q24], trait: impact, loading: 0.8, shares: &mixed {5: 5, 4: 14, 3: 22, 2: 36, 1: 23}}
    - {items: [route], shares: {1: 80, 2: 25, 3: 14}}
    - {items: [q25, q27, q31, q32], trait: characteristics, loading: 0.6, shares: *pleased}
    - {items: [q26, q28, q29, q30, q33], trait: characteristics, loading: 0.5, shares: *denied}
    - items: [q34, q35, q36, q37, q38, q39, q40, q41, q42, q43, q44, q45]
      trait: side_effects
      loading: 0.62
      spread: 0.35
      shares: {5: 3, 4: 6, 3: 9, 2: 14, 1: 9, 0: 59}
    - {items: [q49, q50, q51], trait: characteristics, loading: 0.85, shares: {5: 2, 4: 8, 3: 19, 2: 45, 1: 26}}
    - {items: [q52, q53, q54], trait: efficacy, loading: 0.9, shares: {5: 5, 4: 17, 3: 20, 2: 39, 1: 19}}
    - {items: [q55, q56, q58, q61_compare], trait: efficacy, shares: *mixed}
    - {items: [q57], trait: efficacy, shares: {1: 20, 2: 30, 3: 25, 4: 18, 5: 7}}
    - {items: [q59, q60], loading: 0.4, shares: *pleased}
    - {items: [q61], loading: 0.2, spread: 0, shares: {1: 70, 0: 30}}
  pain_change:
    - {items: [direction], trait: comfort, since_baseline: true, loading: 0.85, spread: 0, shares: {-1: 22, 0: 40, 1: 38}}
    - {items: [degree], loading: 0, shares: {1: 38, 2: 36, 3: 19, 4: 7}}
alerts:
  - {instrument: ptss, title: Much less satisfied with pain relief, when: baseline(efficacy) - efficacy > 34.79}
