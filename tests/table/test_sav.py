"""The SPSS writer, read back by R's two readers."""

from datetime import UTC, date, datetime, time

import pytest

from screening.table.export.sav import Type, Variable, legal_names, write_sav
from tests.r_scripts import needs_r, run_r


@pytest.fixture
def saved(tmp_path):
    def save(variables, rows, notes=()):
        with (tmp_path / "table.sav").open("wb") as file:
            write_sav(variables, rows, file, created_at=datetime(2026, 3, 1, tzinfo=UTC), notes=notes)
        return tmp_path / "table.sav"

    return save


def test_names_become_legal_and_distinct():
    names = ["sdnn", "SDNN", "to", "30/15", "si после нагрузки.", "я" * 40, "я" * 41, "$x", ""]
    expected = ["sdnn", "SDNN_2", "v_to", "v_30_15", "si_после_нагрузки", "я" * 32, "я" * 31 + "_2", "x", "v"]
    assert legal_names(names) == expected


@needs_r
def test_both_readers_get_the_values_the_labels_and_the_gaps(saved):
    variables = [
        Variable("name", "Фамилия", Type.TEXT),
        Variable("fr", "Резерв", Type.NUMBER, 2),
        Variable("posture", "Поза", Type.NUMBER, value_labels={1: "Лёжа", 2: "Сидя"}),
        Variable("day", "Дата", Type.DATE),
        Variable("at", "Время", Type.TIME),
    ]
    rows = [
        ["Ёлкин-Задунайский", -1.25, 2, date(2017, 3, 15), time(9, 30)],
        [None, float("nan"), None, None, None],
        ["Ю", 0, 1, date(1931, 12, 31), time(0, 0)],
    ]
    script = """
        options(warn = 2)
        h <- haven::read_sav(path); f <- foreign::read.spss(path, to.data.frame = TRUE)
        writeLines(paste(h$name, h$fr, haven::as_factor(h$posture), h$day, h$at, sep = "|"))
        writeLines(paste(trimws(f$name), f$fr, f$posture, as.Date(f$day / 86400, origin = "1582-10-14"), sep = "|"))
        writeLines(c(attr(h$fr, "label"), attr(f, "variable.labels")[["posture"]], attr(h, "notes")[1]))
    """
    assert run_r(script, path=saved(variables, rows, ["Отбор: цех № 1"])) == [
        "Ёлкин-Задунайский|-1.25|Сидя|2017-03-15|09:30:00",
        "|NA|NA|NA|NA",
        "Ю|0|Лёжа|1931-12-31|00:00:00",
        "Ёлкин-Задунайский|-1.25|Сидя|2017-03-15",
        "|NA|NA|NA",
        "Ю|0|Лёжа|1931-12-31",
        "Резерв",
        "Поза",
        "Отбор: цех № 1",
    ]


@needs_r
@pytest.mark.parametrize("reader", ["haven::read_sav(path)", "foreign::read.spss(path, to.data.frame = TRUE)"])
def test_a_long_cyrillic_text_goes_on_in_further_variables_and_no_character_is_cut(saved, reader):
    texts = ["ж" * (size // 2) + "z" * (size % 2) for size in (7, 8, 9, 254, 255, 256, 511, 2000)]
    texts.append("Головная боль  по утрам, " * 30 + "слабость")
    variables = [Variable("text", "Жалобы", Type.TEXT), Variable("n", "", Type.NUMBER)]
    script = f"""
        options(warn = 2)
        d <- {reader}; parts <- d[startsWith(names(d), "text")]
        writeLines(c(names(d)[1:2], all(validUTF8(unlist(parts))), sum(d$n)))
        writeLines(do.call(paste0, lapply(parts, trimws, "right")))
    """
    assert run_r(script, path=saved(variables, [[text, 1] for text in texts])) == [
        "text",
        "text_2",
        "TRUE",
        "9",
        *texts,
    ]


@needs_r
def test_a_label_that_is_too_long_ends_on_a_whole_character_and_says_so(saved):
    path = saved([Variable("x", "a" + "я" * 200, Type.NUMBER, value_labels={1: "ю" * 61})], [[1]])
    lines = run_r('x <- haven::read_sav(path)$x; writeLines(c(attr(x, "label"), names(attr(x, "labels"))))', path=path)
    assert lines == ["a" + "я" * 125 + "…", "ю" * 58 + "…"]


@needs_r
@pytest.mark.parametrize("count", [0, 70_001])
def test_no_row_is_lost_between_batches_and_the_last_one_sets_the_width(saved, count):
    variables = [Variable("n", "", Type.NUMBER), Variable("text", "", Type.TEXT), Variable("gap", "", Type.NUMBER)]
    path = saved(variables, ([n, "я" * 200 if n == count else "a", None] for n in range(1, count + 1)))
    script = """
        for (d in list(haven::read_sav(path), foreign::read.spss(path)))
            cat(length(d$n), all(d$n == seq_along(d$n)), sum(nchar(trimws(c(d$text, d$text_2)))),
                all(is.na(d$gap)), "\\n")
    """
    assert run_r(script, path=path) == [f"{count} TRUE {count and count + 199} TRUE "] * 2
