"""The simulated clinic that `ritmscreen serve --demo` opens."""
