"""What is made of answers: scores, their order over time, and how they are put to staff."""
