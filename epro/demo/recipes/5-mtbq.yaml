# Aims at the paper's reliability and bands. Burden is higher in the young, in women and with more conditions.
key: mtbq
sites:
  - {key: uk, name: Example Practice UK, time_zone: Europe/London, contact: Ring the practice on 01632 960005.}
  - {key: denmark, name: Example Practice Denmark, time_zone: Europe/Copenhagen, contact: Write to denmark@example.org.}
  - {key: canada, name: Example Practice Canada, time_zone: America/Vancouver, contact: Write to canada@example.org.}
traits:
  general: {stability: 0.75}
  medicines: {correlation: 0.8}
  appointments: {correlation: 0.8}
characteristics:
  - - {share: 51, attributes: {sex: Female}, shifts: {general: -0.1}}
    - {share: 49, attributes: {sex: Male}, shifts: {general: 0.1}}
  - - {share: 16, attributes: {age_group: Under 60}, shifts: {general: -0.6}}
    - {share: 26, attributes: {age_group: 60 to 69}, shifts: {general: -0.1}}
    - {share: 35, attributes: {age_group: 70 to 79}, shifts: {general: 0.15}}
    - {share: 23, attributes: {age_group: 80 or over}, shifts: {general: 0.3}}
  - - {share: 55, attributes: {conditions: Three}, shifts: {general: 0.2}}
    - {share: 30, attributes: {conditions: Four}, shifts: {general: -0.1}}
    - {share: 15, attributes: {conditions: Five or more}, shifts: {general: -0.5}}
instruments:
  mtbq:
    - {items: [q1, q2], trait: medicines, loading: 0.85, shares: &seldom {4: 1.5, 3: 3, 2: 7, 1: 13.5, 0: 75}}
    - {items: [q4, q5, q8, q11], loading: 0.68, does_not_apply: 0.1, shares: *seldom}
    - {items: [q6, q7], trait: appointments, loading: 0.82, does_not_apply: 0.08, shares: {4: 3.5, 3: 5.5, 2: 11, 1: 17, 0: 63}}
    - {items: [q12, q13], loading: 0.62, does_not_apply: 0.14, shares: {4: 5, 3: 7, 2: 13, 1: 21, 0: 54}}
alerts:
  - instrument: mtbq
    title: Treatment burden is high and rising
    when: band(global_score) = "high" and global_score - baseline(global_score) >= 20
# Each a first language and, perhaps, a second. French has no pack, so that participant is held back.
speakers: [[es, ""], [ar, ""], [de, en], [fr, ""]]
measures:
  hctd: {label: HCTD, correlation: -0.7, mean: 3.5, sd: 3, ends: [0, 16]}
  eq5d: {label: EQ-5D-5L, correlation: 0.5, mean: 0.56, sd: 0.26, ends: [-0.28, 1], decimals: 3}
  bayliss: {label: Bayliss disease burden, correlation: -0.5, mean: 19, sd: 11, ends: [0, 135]}
  pacic: {label: PACIC, correlation: 0.22, mean: 2.6, sd: 0.9, ends: [1, 5], decimals: 2}
