"""What a response reads from elsewhere: another form's answers and scores, or the participant's details."""
