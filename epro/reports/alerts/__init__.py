"""The pages on which staff read and acknowledge alerts."""
