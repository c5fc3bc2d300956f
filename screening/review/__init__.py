"""The physician's work on finished examinations: the queue, batch signing, follow-up, review and annulment."""
