# Aims at the paper's structure: one strong factor, with drowsiness and ease of use apart from it.
key: ppmq
sites:
  - {key: uk, name: Example Clinic UK, time_zone: Europe/London, contact: Ring the study office on 01632 960004.}
  - {key: finland, name: Example Clinic Finland, time_zone: Europe/Helsinki, contact: Write to finland@example.org.}
  - {key: canada, name: Example Clinic Canada, time_zone: America/Toronto, contact: Write to canada@example.org.}
  - {key: nz, name: Example Clinic New Zealand, time_zone: Pacific/Auckland, contact: Write to nz@example.org.}
traits:
  general: {stability: 0.55}
  ease: {correlation: 0.25}
attributes:
  - {key: sex, label: Sex, choices: [Female, Male]}
characteristics:
  - - {share: 85, attributes: {sex: Female}}
    - {share: 15, attributes: {sex: Male}}
arms:
  new: {general: 0.9, ease: 0.35}
  usual: {general: 0.03}
instruments:
  ppmq:
    - {items: [q1a, q1b, q1c, q1e, q1f, q1g, q1h], loading: 0.87, shares: {1: 7, 2: 12, 3: 15, 4: 14, 5: 24, 6: 20, 7: 8}}
    - {items: [q2a, q2b, q2c, q2d, q2e, q2f], loading: 0.8, shares: {1: 10, 2: 23, 3: 34, 4: 24, 5: 9}}
    - {items: [q1d], trait: ease, loading: 0.7, shares: {1: 4, 2: 7, 3: 11, 4: 18, 5: 19, 6: 25, 7: 16}}
    - {items: [q2g], trait: ease, loading: 0.55, shares: {1: 4, 2: 7, 3: 15, 4: 34, 5: 40}}
  headache_diary:
    - {items: [pain_onset], loading: 0.15, spread: 0, shares: {3: 35, 2: 52, 1: 13}}
    - {items: [pain_4h], loading: 0.65, spread: 0, shares: {3: 17, 2: 33, 1: 30, 0: 20}}
measures:
  sf36_pain: {label: "SF-36 bodily pain, amount", correlation: -0.3, mean: 3.6, sd: 1.2, ends: [1, 6]}
  sf36_interference: {label: "SF-36 bodily pain, interference", correlation: -0.3, mean: 2.6, sd: 1, ends: [1, 5]}
