import pytest

from analysis.readers import AmbiguousFileError, read_bytes


def column(title):
    return "\n".join([title, *(str(450 + n * 7 % 20) for n in range(100))]).encode()


def test_intervals_in_samples_use_the_rate_in_the_title():
    assert read_bytes(column('"RR (samples, 500 Hz)"')).intervals[:2].tolist() == [900, 914]


def test_intervals_in_samples_of_an_unstated_rate_are_asked_about():
    with pytest.raises(AmbiguousFileError, match="sampling rate"):
        read_bytes(column("RR (samples)"))


def test_many_empty_cells_in_numbered_rows_are_gaps():
    rows = (f"{n};{'' if 100 <= n < 129 else 800 + n * 7 % 40}" for n in range(1, 350))
    record = read_bytes("\n".join(["n;rr", *rows]).encode())
    assert record.gaps.sum() == pytest.approx(29 * 820, rel=0.01)
