// Answer sets that many forms need. Choosing one copies it into the draft, where it can be changed.

const from = (first, ...labels) => labels.map((label, index) => [String(first + index), label]);

export const READY = {
  yes_no: [["1", "Yes"], ["0", "No"]],
  yes_no_unsure: [["1", "Yes"], ["0", "No"], ["2", "Not sure"]],
  agreement: from(1, "Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree"),
  satisfaction: from(1, "Very dissatisfied", "Dissatisfied", "Neither satisfied nor dissatisfied", "Satisfied", "Very satisfied"),
  how_often: from(0, "Never", "Rarely", "Sometimes", "Often", "Always"),
  how_much: from(0, "Not at all", "A little", "Moderately", "A lot", "Extremely"),
  severity: from(0, "None", "Mild", "Moderate", "Severe", "Very severe"),
  difficulty: from(0, "No difficulty", "A little difficulty", "Some difficulty", "Great difficulty", "I cannot do it"),
  quality: from(1, "Very poor", "Poor", "Fair", "Good", "Very good"),
  change: from(-2, "Much worse", "A little worse", "About the same", "A little better", "Much better"),
};
