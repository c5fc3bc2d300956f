"""What an exported table holds, who may get it, and what the audit trail says of it."""

import csv
import io
import re
import zipfile
from datetime import date, datetime, time
from itertools import count
from uuid import UUID

import openpyxl
import pytest
from django.urls import reverse
from django.utils import timezone
from python_calamine import CalamineWorkbook

from analysis import Options
from analysis.indices import CATALOGUE
from patients.models import AuditEvent, Department, Patient
from patients.roles import Role
from screening import spreadsheet
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Analysis, Cause, Examination
from screening.history.models import ExportedTable
from screening.personal_data.audit_trail import entries_about
from screening.personal_data.merging import merge, merge_token
from screening.table.export import contents, files
from screening.table.export.pseudonyms import pseudonym
from tests.clinic.clinic import Clinic, as_file, rr_file, settled, text_of
from tests.r_scripts import needs_r, run_r
from tests.table.exporting import call, content_of, exported, submit, tag_visit

SEEDS = count()


@pytest.fixture(autouse=True)
def in_moscow(settings):
    settings.TIME_ZONE = "Europe/Moscow"


def examine(clinic, patient, day, at=None, content=None, **details):
    moment = timezone.make_aware(datetime.combine(date(2024, 3, day), at or time()))
    content = content or rr_file(seed=next(SEEDS))
    return clinic.examine(patient, content, recorded_at=moment, time_is_known=at is not None, **details)


def sdnn(examination):
    return examination.analysis.result["indices"]["sdnn"]


@pytest.fixture
def pair(clinic):
    """A whole record with its time, and an earlier one with a day alone that is too short for PARS."""
    shop = Department.objects.create(employer=clinic.employer, name="=Цех № 1")
    first = clinic.register(employer=clinic.employer, department=shop, personnel_number="ТН-7781")
    typed = {"complaints": "Жена Ёлкина говорит: храпит. " * 30, "medication": "От Сидорова", "device": "Часы Пети"}
    whole = examine(clinic, first, 15, time(9, 30), rr_file("yellow"), name="Ёлкин.txt", posture="seated", **typed)
    short = examine(clinic, clinic.register("Яшина", "Анна", sex="F"), 1, content=as_file([790, 810, 800, 820] * 25))
    return whole, short


def test_the_apis_csv_has_the_date_the_posture_and_each_index_under_its_key(clinic, pair):
    response = call(clinic, format="csv")
    assert response["Content-Type"] == "text/csv; charset=utf-8"
    assert content_of(response).startswith(b"pseudonym,")
    whole, short = exported(clinic)
    assert (whole["recorded_at"], whole["recorded_time"]) == ("2024-03-15T09:30:00+03:00", "09:30:00")
    assert (short["recorded_at"], short["recorded_time"]) == ("2024-03-01", "")
    assert (whole["posture"], short["posture"]) == ("seated", "")
    result = pair[0].analysis.result
    assert set(CATALOGUE) <= set(whole)
    assert {key: float(whole[key]) if whole[key] else None for key in result["indices"]} == result["indices"]
    assert float(whole["sdnn_percentile"]) == result["norms"]["sdnn"]["percentile"]
    assert (float(whole["strain"]), whole["tone"]) == (result["profile"]["strain"], result["profile"]["tone"])
    assert whole["algorithm_version"] == result["versions"]["algorithm"]


def test_a_withheld_pending_or_failed_result_is_empty_with_its_reason(clinic, pair):
    whole, short = exported(clinic)
    assert (whole["withheld"], short["pars"], short["vlf"]) == ("", "", "")
    assert short["withheld"].startswith("The record is too short: at least 270 s are needed. Record five minutes")
    assert short["withheld"].count("270 s") == 1
    for status, reason in (("running", "The analysis is not finished."), ("failed", "The analysis failed.")):
        Analysis.objects.filter(id=pair[0].current_id).update(status=status, result=None)
        (row, _) = exported(clinic, columns="sdnn")
        assert (row["sdnn"], row["withheld"]) == ("", reason)


def test_chosen_columns_keep_the_pseudonym_and_the_label_of_a_simulated_row(clinic, pair):
    Examination.objects.filter(id=pair[0].id).update(simulated=True)
    rows = exported(clinic, columns="si,posture")
    assert list(rows[0]) == ["pseudonym", "si", "posture", "simulated", "withheld"]
    assert [row["simulated"] for row in rows] == ["1", "0"]


def test_every_key_of_the_file_can_be_asked_for(clinic, pair):
    whole = exported(clinic)
    assert [dict(row) for row in exported(clinic, columns=",".join(whole[0]))] == whole
    assert {"pseudonym", "recorded_time", "withheld"} < set(exported(clinic, columns="recorded_time,withheld")[0])


def test_the_spectral_settings_stand_beside_the_spectra_that_they_change(clinic, pair):
    (before,) = exported(clinic, person=pair[0].patient_id)
    request_analysis(pair[0], Cause.OPTIONS, None, options=Options("ar", band_edges_hz=(0, 0.05, 0.2, 0.5)))
    settled(pair[0])
    (after,) = exported(clinic, person=pair[0].patient_id)
    assert after["band_edges_hz"] == "0.0 0.05 0.2 0.5"
    assert {key.split("_")[0] for key in after if after[key] != before[key]} == {"band", "welch", "ar", "lomb"}


def test_filters_narrow_the_table_and_another_clinic_is_never_in_it(clinic, pair):
    Clinic("Other").examine()
    assert len(exported(clinic)) == 2
    assert [row["sex"] for row in exported(clinic, sex="F")] == ["F"]
    assert content_of(call(clinic, posture="standing", columns="sex")) == b"pseudonym,sex,simulated\r\n"


def test_rows_are_in_the_lists_order_unless_it_would_tell_of_names(clinic):
    for name, day, weight in (("А", 2, 90), ("Я", 3, 70), ("М", 1, 80)):
        examine(clinic, clinic.register(name), day, weight_kg=weight)

    def weights(sort, **fields):
        text = content_of(submit(clinic, f"sort={sort}", format="csv", **fields)).decode()
        return [float(row["weight_kg"]) for row in csv.DictReader(io.StringIO(text))]

    assert (weights(""), weights("recorded_at"), weights("-weight_kg")) == ([70, 90, 80], [80, 90, 70], [90, 80, 70])
    assert (weights("name", names="on"), weights("name")) == ([90, 80, 70], [70, 90, 80])


def test_an_annulled_examination_comes_only_when_asked_for_and_is_then_marked(clinic, pair):
    Examination.objects.filter(id=pair[0].id).update(annulled_at=timezone.now())
    assert [row["sex"] for row in exported(clinic)] == ["F"]
    assert [row["annulled"] for row in exported(clinic, standing="annulled", columns="sex")] == ["1"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"postures": "seated"}, "no such filter: postures"),
        ({"date_from": "yesterday"}, "date_from"),
        ({"columns": "sdnn,sdn"}, "no such column: sdn."),
        ({"columns": "sdnn,complaints"}, "need names=true: complaints"),
        ({"sort": "-name"}, "need names=true: name"),
        ({"sort": "sdn"}, "no such column: sdn."),
        ({"format": "xls"}, "format"),
    ],
)
def test_a_bad_call_is_refused_with_its_cause_and_is_no_export(clinic, query, cause):
    response = call(clinic, **query)
    assert (response.status_code, cause in response.json()["detail"]) == (422, True)
    assert not ExportedTable.objects.exists()


def all_text(content):
    if not content.startswith(b"PK"):
        return content.decode(errors="ignore")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_only_a_named_export_holds_anything_that_names_a_person(clinic, pair, kind):
    whole, card = pair[0], pair[0].patient
    telling = ["Ёлкин", "Пётр", "ТН-7781", "Сидоров", "Пети", "храпит", ".txt", str(card.id), str(whole.id)]
    query = {"format": kind, "q": "Ёлкин", "device": "Часы Пети", "person": card.id}
    for more in ({}, {"layout": "people"}, {"codebook": "true"}):
        text = all_text(content_of(call(clinic, **query, **more)))
        assert [word for word in [*telling, "birth_date", card.id.hex[-12:]] if word in text] == []
    named = all_text(content_of(call(clinic, names="true", **query)))
    assert [word for word in telling if word not in named] == []


def test_a_pseudonym_follows_the_card_and_not_the_name(clinic):
    one, namesake = clinic.register(), clinic.register()
    examine(clinic, one, 2), examine(clinic, namesake, 1)
    before = [row["pseudonym"] for row in exported(clinic)]
    assert all(re.fullmatch("P(-[0-9A-F]{4}){3}", code) for code in before)
    assert before[0] != before[1]
    Patient.objects.filter(id=one.id).update(last_name="Иванов")
    assert [row["pseudonym"] for row in exported(clinic, names="true")] == before


def test_a_pseudonym_needs_nothing_but_the_two_ids_and_never_changes_between_releases():
    # The first 12 digits from `openssl dgst -sha256 -mac HMAC`, with the same key and message.
    assert pseudonym(UUID(int=1), UUID(int=2)) == "P-4FB4-AD29-F9E7"


def test_after_a_merge_the_kept_cards_pseudonym_is_used_and_both_find_the_person(clinic):
    kept, duplicate = clinic.register(), clinic.register()
    examine(clinic, kept, 2), examine(clinic, duplicate, 1)
    own, former = (row["pseudonym"] for row in exported(clinic))
    merge(kept, duplicate, clinic.staff[Role.PHYSICIAN], merge_token(kept, duplicate))
    assert [row["pseudonym"] for row in exported(clinic)] == [own, own]
    in_cyrillic = own.translate(str.maketrans("PABCE-", "равсе "))
    for typed in (own, former, in_cyrillic):
        assert clinic.physician.get(reverse("table-pseudonym"), {"pseudonym": typed}).url == kept.get_absolute_url()
    assert "Nobody in this" in text_of(Clinic("Other").physician.get(reverse("table-pseudonym"), {"pseudonym": own}))
    assert "looks like" in text_of(clinic.physician.get(reverse("table-pseudonym"), {"pseudonym": "Ёлкин"}))


def test_without_tags_visits_stand_in_order_of_time(clinic):
    anna, boris = clinic.register("А"), clinic.register("Б")
    late, early, only = examine(clinic, anna, 9), examine(clinic, anna, 2), examine(clinic, boris, 5)
    rows = exported(clinic, layout="people", columns="sex,sdnn", names="true")
    assert list(rows[0])[:5] == ["pseudonym", "name", "sex", "sdnn__v1", "simulated__v1"]
    assert [(row["name"], row["sdnn__v1"], row["sdnn__v2"]) for row in rows] == [
        ("А Пётр", repr(sdnn(early)), repr(sdnn(late))),
        ("Б Пётр", repr(sdnn(only)), ""),
    ]


def test_with_tags_no_repeated_untagged_or_twice_tagged_examination_is_dropped(clinic, monkeypatch):
    monkeypatch.setattr(contents, "CHUNK", 2)
    anna, boris = clinic.register("А"), clinic.register("Б")
    stray, first, again, last = (examine(clinic, anna, day) for day in (1, 2, 3, 4))
    only = examine(clinic, boris, 5)
    tag_visit(clinic, "фон", first, again)
    after = tag_visit(clinic, "после нагрузки", last, only)
    tag_visit(clinic, "3 мес.", only)

    def table(**query):
        rows = exported(clinic, **{"layout": "people", "columns": "sdnn", "names": "true"} | query)
        return [{key[6:]: float(v) for key, v in row.items() if key.startswith("sdnn__") and v} for row in rows]

    of_anna, of_boris = table()
    assert list(of_anna.items()) == [
        ("фон", sdnn(first)),
        ("фон_2", sdnn(again)),
        ("после_нагрузки", sdnn(last)),
        ("untagged", sdnn(stray)),
    ]
    assert of_boris == {"после_нагрузки": sdnn(only), "v_3_мес": sdnn(only)}
    assert table(visit=after.id) == [{"после_нагрузки": sdnn(last)}, {"после_нагрузки": sdnn(only)}]
    by_time = table(layout="people_by_time")
    assert [list(row.values()) for row in by_time] == [[*map(sdnn, (stray, first, again, last))], [sdnn(only)]]


def test_visits_stand_in_the_order_in_which_people_made_them_whatever_their_names_and_dates(clinic):
    early, late = clinic.register(), clinic.register()
    tag_visit(clinic, "after", examine(clinic, early, 1), examine(clinic, late, 21))
    tag_visit(clinic, "before", examine(clinic, late, 20))
    (row, _) = exported(clinic, layout="people", columns="age")
    assert [key for key in row if key.startswith("age")] == ["age__before", "age__after"]


def test_a_record_that_changes_hands_during_the_export_never_joins_the_wrong_row(clinic, pair, monkeypatch):
    arrange = contents.arrange_visits

    def arrange_then_move(*arguments, **options):
        visits = arrange(*arguments, **options)
        Examination.objects.filter(id=pair[0].id).update(patient=pair[1].patient)
        return visits

    monkeypatch.setattr(contents, "arrange_visits", arrange_then_move)
    assert "Export again" in call(clinic, layout="people").json()["detail"]


@pytest.mark.parametrize(
    ("module", "limit", "value", "fields", "cause"),
    [
        (files, "MAX_XLSX_ROWS", 2, {}, "too large for Excel"),
        (files, "MAX_XLSX_ROWS", 2, {"format": "excel_csv", "layout": "people"}, "too large for Excel"),
        (spreadsheet, "MAX_SHEET_BYTES", 5000, {}, "too large for Excel"),
        (contents, "MAX_XLSX_COLUMNS", 100, {"layout": "people"}, "a table holds 100"),
    ],
)
def test_a_table_beyond_excels_limits_is_refused(clinic, pair, monkeypatch, module, limit, value, fields, cause):
    monkeypatch.setattr(module, limit, value)
    assert cause in text_of(submit(clinic, **fields))
    assert not ExportedTable.objects.exists()


def test_a_failure_half_way_is_an_error_and_not_a_short_file(clinic, pair, monkeypatch):
    def first_row_only(*arguments):
        yield next(rows(*arguments))
        raise OSError(28, "No space left on device")

    rows = contents.rows
    monkeypatch.setattr(contents, "rows", first_row_only)
    clinic.physician.raise_request_exception = False
    response = submit(clinic, format="csv")
    assert (response.status_code, "Content-Disposition" in response) == (507, False)


def test_an_export_is_one_audit_entry_in_the_trail_of_everybody_in_it(clinic, pair):
    exported(clinic), exported(clinic, layout="people"), exported(clinic, sex="F", names="true")
    content_of(call(clinic, codebook="true"))
    entries = AuditEvent.objects.filter(subject="exportedtable", actor=clinic.staff[Role.PHYSICIAN])
    assert (entries.count(), ExportedTable.objects.count()) == (3, 2)

    def trail(card):
        return [event.action for event in entries_about(card.id).filter(subject="exportedtable").order_by("id")]

    man, woman = (examination.patient for examination in pair)
    assert (trail(man), trail(clinic.register())) == (["exported_coded"] * 2, [])
    assert trail(woman) == ["exported_coded", "exported_coded", "exported_named"]
    for card, shown in ((man, 0), (woman, 1)):
        page = text_of(clinic.administrator.get(reverse("audit"), {"q": card.id}))
        assert page.count("<td>Exported with names</td>") == shown


def test_the_page_says_what_it_will_export_and_refuses_a_filter_that_it_cannot_apply(clinic, pair):
    address = reverse("table-export")
    assert "Sex: Female" in text_of(clinic.physician.get(address, {"sex": "F"}))
    assert "nothing to export" in text_of(clinic.physician.get(address, {"posture": "standing"}))
    response = submit(clinic, f"department={UUID(int=1)}")
    assert (response.status_code, "may have been deleted" in text_of(response)) == (400, True)


def test_the_lists_columns_bring_no_name_unless_names_are_asked_for(clinic, pair):
    content = content_of(submit(clinic, "columns=name,complaints,hr", format="csv", only_listed="on"))
    assert content.startswith(b"pseudonym,recorded_at,recorded_time,hr,pars,zone,urgency,simulated,withheld\r\n")


def test_a_workbook_has_typed_cells_russian_words_a_codebook_and_no_formula(clinic, pair):
    content = content_of(submit(clinic, "date_from=2024-03-01", "ru", words="on"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    assert book.sheet_names == ["Обследования", "Описание переменных", "О выгрузке"]
    (header, *rows), codebook, about = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names)
    assert header == [row[1] for row in codebook[1:]]
    assert len(set(header)) == len(header)
    whole, short = (dict(zip((row[0] for row in codebook[1:]), row, strict=True)) for row in rows)
    assert (whole["recorded_at"], short["recorded_at"]) == (datetime(2024, 3, 15, 9, 30), date(2024, 3, 1))  # noqa: DTZ001
    assert (whole["posture"], whole["department"], whole["sdnn"]) == ("Сидя", "=Цех № 1", sdnn(pair[0]))
    assert whole["fr"] == pair[0].analysis.result["reserve"]["fr"] < 0
    assert dict(about)["Отбор обследований"].endswith("01.03.2024. Аннулированные обследования не включены.")
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}


def test_the_csv_for_excel_has_its_mark_semicolons_and_decimal_commas(clinic, pair):
    content = content_of(submit(clinic, format="excel_csv"))
    assert content.startswith(b"\xef\xbb\xbfpseudonym;")
    whole, _ = csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=";")
    assert (whole["department"], whole["recorded_at"]) == ("'=Цех № 1", "2024-03-15 09:30:00")
    assert re.fullmatch(r"-\d+,\d+", whole["fr"])


@needs_r
def test_r_reads_the_csv_with_the_russian_labels_of_its_codebook(clinic, pair, tmp_path):
    for name, query in {"keys": {}, "book": {"codebook": "true"}, "words": {"words": "true"}}.items():
        (tmp_path / name).write_bytes(content_of(call(clinic, "ru", **query)))
    (tmp_path / "excel").write_bytes(content_of(submit(clinic, format="excel_csv")))
    script = """
        options(warn = 2); setwd(folder)
        d <- read.csv("keys"); book <- read.csv("book"); words <- read.csv("words", check.names = FALSE)
        excel <- read.csv2("excel", fileEncoding = "UTF-8-BOM")
        writeLines(c(sprintf("%.12g", c(d$sdnn[1], d$fr[1])), d$pars[2], format(as.Date(d$recorded_at))))
        writeLines(c(unlist(book[book$name == "sex", c("label", "values")]), words[["Пол"]], d$department[1]))
        cat(identical(names(d), book$name[book$name != ""]), identical(d$fr, excel$fr), names(excel)[1], "\\n")
    """
    assert run_r(script, folder=tmp_path) == [
        *(
            f"{sdnn(pair[0]):.12g}",
            f"{pair[0].analysis.result['reserve']['fr']:.12g}",
            "NA",
            "2024-03-15",
            "2024-03-01",
        ),
        *("Пол", "F = Женский; M = Мужской", "Мужской", "Женский", "'=Цех № 1"),
        "TRUE TRUE pseudonym ",
    ]


@needs_r
def test_both_of_rs_readers_get_the_sav_with_its_russian_labels(clinic, pair, tmp_path):
    whole = pair[0]
    tag_visit(clinic, "до", *pair)
    queries = {"coded": {"q": "н"}, "people": {"layout": "people", "names": "true"}}
    for name, query in queries.items():
        (tmp_path / name).write_bytes(content_of(call(clinic, "ru", format="sav", **query)))
    script = """
        options(warn = 2); setwd(folder)
        h <- haven::read_sav("coded"); f <- foreign::read.spss("coded", to.data.frame = TRUE)
        writeLines(c(attr(h$sdnn, "label"), attr(f, "variable.labels")[["sex"]], sprintf("%.17g", f$sdnn[1])))
        writeLines(paste(haven::as_factor(h$sex), f$posture, f$simulated, h$recorded_at, h$recorded_time, h$department))
        cat(identical(as.numeric(h$fr), f$fr), is.na(h$pars), startsWith(h$withheld[2], "Запись"), "\\n")
        cat(intersect(names(h), c("name", "birth_date", "complaints", "person_id", "file_name", "sex")), "\\n")
        writeLines(grep("^Отбор", attr(h, "notes"), value = TRUE))
        p <- foreign::read.spss("people", to.data.frame = TRUE)[1, ]
        writeLines(c(trimws(p$name), attr(p, "variable.labels")[["sdnn__до"]], sprintf("%.17g", p$sdnn__до)))
        writeLines(paste(trimws(p[startsWith(names(p), "complaints")], "right"), collapse = ""))
    """
    lines = run_r(script, folder=tmp_path)
    assert lines.pop(7).startswith("Отбор обследований: ")
    assert lines == [
        *("SDNN, мс", "Пол", f"{sdnn(whole):.17g}"),
        "Мужской Сидя Нет 2024-03-15 09:30:00 =Цех № 1",
        "Женский NA Нет 2024-03-01 NA ",
        *("TRUE FALSE TRUE TRUE ", "sex "),
        *("Ёлкин Пётр", "до: SDNN, мс", f"{sdnn(whole):.17g}", whole.complaints.strip()),
    ]


@needs_r
def test_a_code_that_the_catalogue_lacks_keeps_its_name_in_the_sav(clinic, pair, tmp_path):
    result = pair[0].analysis.result | {"functional_test": {"protocol": str(pair[0].id), "name": "own"}}
    Analysis.objects.filter(id=pair[0].current_id).update(result=result)
    (tmp_path / "a").write_bytes(content_of(call(clinic, format="sav", columns="protocol")))
    assert run_r("writeLines(paste(foreign::read.spss(path)$protocol))", path=tmp_path / "a") == ["own", "NA"]
