"""Organizations, staff, patients and the audit trail, with access control for views and for queries."""

import old_names

old_names.install()
