"""The mail outbox: queue with `outbox.post`, and say how each kind of mail is written with `composers.composer`."""
