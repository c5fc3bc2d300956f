"""Organizations, staff, patients and the audit trail, with the gates for pages and for data."""

import old_names

old_names.install()
