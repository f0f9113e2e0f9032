# Aims at the paper's Likert arm. The medications are invented, and so are the differences between groups.
key: tsqm
sites:
  - {key: main, name: Example Medicines Clinic, time_zone: Europe/London, contact: Ring the study office on 01632 960001.}
traits:
  effectiveness: {correlation: 0.85}
  side_effects: {correlation: 0.45}
  convenience: {correlation: 0.5}
  overall: {correlation: 0.95}
attributes:
  - {key: seriousness, label: Seriousness of illness, choices: [Mild, Moderate, Severe]}
  - {key: health, label: Self-rated health, choices: [Very good, Good, Fair or poor]}
characteristics:
  - - {share: 13, attributes: {illness: Arthritis, medication: Examplofen, route: Oral}, shifts: {general: -0.2}}
    - {share: 13, attributes: {illness: Asthma, medication: Demobuterol, route: Inhaled}, shifts: {general: 0.3}}
    - {share: 13, attributes: {illness: Depression, medication: Samploxetine, route: Oral}, shifts: {side_effects: -0.6, convenience: 0.3}}
    - {share: 13, attributes: {illness: Diabetes, medication: Mockulin, route: Injected}, shifts: {general: 0.3, convenience: -1.1}}
    - {share: 12, attributes: {illness: High cholesterol, medication: Examplastatin, route: Oral}, shifts: {side_effects: 0.3, convenience: 0.5}}
    - {share: 12, attributes: {illness: Hypertension, medication: Demopril, route: Oral}, shifts: {general: 0.3, convenience: 0.4}}
    - {share: 12, attributes: {illness: Migraine, medication: Samplotriptan, route: Oral}, shifts: {side_effects: -0.3, convenience: 0.3}}
    - {share: 12, attributes: {illness: Psoriasis, medication: Mockasone, route: Topical}, shifts: {general: -0.7, side_effects: 0.7, convenience: -0.4}}
  - - {share: 58, attributes: {sex: Female}}
    - {share: 42, attributes: {sex: Male}}
  - - {share: 23, attributes: {seriousness: Mild}, shifts: {general: 0.25, side_effects: 0.3}}
    - {share: 60, attributes: {seriousness: Moderate}}
    - {share: 17, attributes: {seriousness: Severe}, shifts: {general: -0.35, side_effects: -0.4}}
  - - {share: 43, attributes: {health: Very good}, shifts: {general: 0.25}}
    - {share: 40, attributes: {health: Good}, shifts: {general: -0.1}}
    - {share: 17, attributes: {health: Fair or poor}, shifts: {general: -0.4}}
instruments:
  tsqm:
    - {items: [q1, q2, q3], trait: effectiveness, loading: 0.87, shares: {1: 1.5, 2: 2.5, 3: 6, 4: 19, 5: 30, 6: 26, 7: 15}}
    - {items: [q4], trait: side_effects, loading: 0.6, spread: 0, shares: {1: 55, 0: 45}}
    - {items: [q5, q6, q7, q8], trait: side_effects, loading: 0.86, shares: {1: 1.5, 2: 5, 3: 19, 4: 33, 5: 41.5}}
    - {items: [q9, q10, q11], trait: convenience, loading: 0.9, shares: {1: 0.3, 2: 0.7, 3: 2, 4: 8, 5: 17, 6: 27, 7: 45}}
    - {items: [q12, q13], trait: overall, loading: 0.86, shares: {1: 3, 2: 10, 3: 26, 4: 37, 5: 24}}
    - {items: [q14], trait: overall, loading: 0.88, shares: {1: 1.5, 2: 2.5, 3: 6, 4: 15, 5: 28, 6: 28, 7: 19}}
measures:
  likely_to_change: {label: Likelihood of changing medication, trait: overall, correlation: -0.65, mean: 3, sd: 1.6, ends: [1, 7]}
