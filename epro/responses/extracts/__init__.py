"""A study's data as it stood at one moment, without what the asker may not see: for exports and analyses."""
