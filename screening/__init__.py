"""The clinic's web application, its workers and its commands. docs/architecture.md has the layers."""

import old_names

old_names.install()
