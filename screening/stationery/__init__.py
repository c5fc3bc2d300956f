"""What makes a paper the clinic's own: its letterhead, its logo and its advice for each class."""
