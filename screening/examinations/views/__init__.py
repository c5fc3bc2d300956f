"""The pages that upload, list, show, edit and export examinations, and the PARS settings page."""
