# Aims at the paper's reliabilities, and at the gap between its two groups.
key: mtsm
sites:
  - {key: main, name: Example Headache Centre, time_zone: Europe/London, contact: Ring the headache nurses on 01632 960003.}
traits:
  general: {stability: 0.6}
  hope: {correlation: 0.3}
  importance: {correlation: 0}
  mood: {correlation: 0.45}
  disability: {correlation: 0.5, stability: 0.7, change: 0.2}
  symptoms: {follows: disability, correlation: 0.6}
  outcome: {correlation: 0.6}
  satisfaction: {follows: outcome, correlation: 0.85}
attributes:
  - {key: sex, label: Sex, choices: [Female, Male]}
characteristics:
  - - {share: 85, attributes: {sex: Female}}
    - {share: 15, attributes: {sex: Male}}
arms:
  programme: {general: 0.4, outcome: 0.4, satisfaction: 0.05}
  usual: {general: -0.2, outcome: -0.2, satisfaction: -0.05}
instruments:
  mtsm:
    - items: [exp_a, exp_b, exp_c, exp_d, exp_e, exp_f, exp_g, exp_h, exp_i]
      trait: hope
      loading: 0.63
      shares: {1: 2, 2: 7, 3: 24, 4: 40, 5: 27}
    - {items: [imp_a, imp_b], trait: importance, loading: 0.5, shares: {20: 1, 40: 3, 60: 12, 80: 39, 100: 45}}
    - items: [imp_c, imp_d, imp_e, imp_f, imp_h]
      trait: importance
      loading: 0.5
      spread: 0.25
      shares: {0: 2, 20: 8, 40: 17, 60: 28, 80: 30, 100: 15}
    - {items: [imp_g, imp_i], trait: importance, loading: 0.5, shares: {0: 10, 20: 24, 40: 26, 60: 21, 80: 13, 100: 6}}
    - items: [out_a, out_b, out_c, out_d, out_e, out_f, out_g, out_h]
      trait: outcome
      loading: 0.68
      shares: {1: 8, 2: 17, 3: 30, 4: 30, 5: 15}
    - {items: [out_i], trait: outcome, loading: 0.35, shares: {1: 1, 2: 4, 3: 12, 4: 33, 5: 50}}
    - items: [sat_a, sat_b, sat_c, sat_d, sat_e, sat_f, sat_g, sat_h, sat_global]
      trait: satisfaction
      loading: 0.86
      shares: {0: 2, 1: 2, 2: 4, 3: 6, 4: 7, 5: 12, 6: 11, 7: 15, 8: 17, 9: 12, 10: 12}
    - {items: [sat_i], trait: satisfaction, loading: 0.5, shares: {2: 1, 3: 2, 4: 2, 5: 6, 6: 6, 7: 10, 8: 17, 9: 20, 10: 36}}
  midas:
    - {items: [q1, q5], trait: disability, loading: 0.78, shares: {20: 2, 10: 7, 5: 17, 2: 30, 0: 44}}
    - {items: [q2, q3, q4], trait: disability, loading: 0.78, shares: {30: 3, 15: 11, 8: 20, 4: 28, 1: 23, 0: 15}}
    - {items: [qa], trait: disability, loading: 0.9, shares: {70: 6, 45: 16, 28: 30, 16: 33, 9: 15}}
    - {items: [qb], trait: symptoms, loading: 0.5, shares: {10: 5, 9: 10, 8: 24, 7: 26, 6: 18, 5: 11, 4: 6}}
  phq9:
    - {items: [q1, q2, q5, q6, q7], trait: mood, loading: 0.8, shares: {3: 9, 2: 13, 1: 31, 0: 47}}
    - {items: [q3, q4], trait: mood, loading: 0.7, shares: {3: 18, 2: 21, 1: 37, 0: 24}}
    - {items: [q8], trait: mood, loading: 0.7, shares: {3: 3, 2: 6, 1: 16, 0: 75}}
    - {items: [q9], trait: mood, loading: 0.75, spread: 0, shares: {3: 0.5, 2: 1.5, 1: 5, 0: 93}}
    - {items: [q10], trait: mood, loading: 0.8, shares: {3: 5, 2: 14, 1: 46, 0: 35}}
  migraine_symptoms:
    - items: [q1, q4, q7, q11, q12]
      trait: symptoms
      loading: 0.62
      shares: {7: 15, 6: 19, 5: 19, 4: 17, 3: 13, 2: 6, 1: 2, 0: 9}
    - items: [q2, q3, q5, q6, q8, q9, q10, q13, q14, q15]
      trait: symptoms
      loading: 0.6
      spread: 0.35
      shares: {7: 5, 6: 7, 5: 8, 4: 11, 3: 12, 2: 8, 1: 4, 0: 45}
measures:
  sf36_pf: {label: SF-36 physical functioning, trait: disability, correlation: 0.3, mean: 80, sd: 18}
  sf36_rp: {label: SF-36 role physical, trait: disability, correlation: 0.5, mean: 52, sd: 30}
  sf36_bp: {label: SF-36 bodily pain, trait: disability, correlation: 0.65, mean: 52, sd: 21}
  sf36_gh: {label: SF-36 general health, correlation: 0.45, mean: 64, sd: 20}
  sf36_vt: {label: SF-36 vitality, trait: mood, correlation: 0.65, mean: 48, sd: 21}
  sf36_sf: {label: SF-36 social functioning, trait: disability, correlation: 0.45, mean: 68, sd: 22}
  sf36_re: {label: SF-36 role emotional, trait: mood, correlation: 0.5, mean: 70, sd: 28}
  sf36_mh: {label: SF-36 mental health, trait: mood, correlation: 0.8, mean: 68, sd: 17}
