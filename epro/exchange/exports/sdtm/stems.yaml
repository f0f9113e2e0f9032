# The letters in the SDTM test codes of the first built-in instruments, so that every installation has the same.
# Never change or add a line: another instrument, on some installation, may already have those letters.
headache_diary: HEA
midas: MID
migraine_symptoms: MIG
mtbq: MTB
mtbq13: MT3
mtsm: MTS
pain_change: PAI
phq9: PHQ
ppmq: PPM
ptss: PTS
tsqm: TSQ
tsqm9: TS9
tsqm_vas: TSS
