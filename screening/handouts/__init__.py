"""The papers that a person is handed: the sheet with their result, and consent forms."""
