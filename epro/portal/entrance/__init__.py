"""Who is answering, and what lets them in: a link, a date of birth or the clinic's tablet."""
