"""The short code by which anyone can look a conclusion up."""

import secrets

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
LENGTH = 12
# What people type for a printed code: letters for digits, and Russian letters of the same shape.
_LOOKALIKES = str.maketrans("OILОЗАВСЕНКМРТХУ", "01103ABCEHKMPTXY")


def new_code() -> str:
    return "".join(secrets.choice(ALPHABET) for _ in range(LENGTH))


def format_code(code: str) -> str:
    return "-".join(code[start : start + 4] for start in range(0, len(code), 4))


def normalize_code(typed: str) -> str:
    return "".join(character for character in typed.upper().translate(_LOOKALIKES) if character in ALPHABET)
