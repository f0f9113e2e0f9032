"""Files made by jobs. They are kept in the database, which is all that every process can reach."""
