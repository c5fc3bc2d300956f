import re
from datetime import datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis import pipeline
from analysis.assessment import TEXTBOOK
from analysis.indices import CATALOGUE
from analysis.simulation import simulate_day, simulate_fibrillation
from screening.examinations import analyses
from tests.clinic.clinic import as_file, rr_file, settled, text_of

FIBRILLATION = as_file(simulate_fibrillation(hr=80).intervals)
OPTIONS = {"method": "ar", "step_ms": 500, "vlf_from": 0.003, "lf_from": 0.05, "hf_from": 0.15, "hf_to": 0.5}


def page(client, examination, language="en"):
    return text_of(client.get(examination.get_absolute_url(), headers={"Accept-Language": language}))


def post(client, name, examination, **fields):
    return client.post(reverse(name, args=[examination.id]), {"analysis": examination.current_id} | fields, follow=True)


def words(html):
    return re.sub(r"<[^>]+>", " ", html)


@pytest.mark.parametrize("zone", ["green", "yellow", "red"])
def test_the_verdict_comes_before_the_detail(clinic, zone):
    html = page(clinic.operator, clinic.examine(content=rr_file(zone)))
    order = [html.index(part) for part in (f'aria-label="{zone.title()}', "criteria", "Main indices", "Rhythmogram")]
    assert order == sorted(order)


def test_russian_has_decimal_commas_and_no_english_sentence(clinic, examination):
    text = words(page(clinic.physician, examination, "ru"))
    assert f"{examination.analysis.result['indices']['sdnn']:.1f}".replace(".", ",") in text
    assert not re.search(r"\b(the|and|of|is|not)\b", text)


def test_english_has_no_russian_but_the_switch(clinic):
    text = words(page(clinic.physician, clinic.examine(clinic.register("Smith", "John"))))
    assert re.findall("[А-я]+", text) == ["Русский"]


def test_a_users_text_stays_text(clinic):
    hostile = '<img src=x onerror="1">{{ 7 }}'
    html = page(clinic.physician, clinic.examine(clinic.register(hostile), complaints=hostile, device=hostile))
    assert "<img src=x" not in html
    assert html.count("&lt;img src=x onerror=&quot;1&quot;&gt;{{ 7 }}") == 3


@pytest.mark.parametrize("content", [b"800\n" * 375, rr_file(duration_s=45), FIBRILLATION], ids=["flat", "short", "af"])
def test_a_withheld_verdict_gives_its_reason_and_no_percentiles(clinic, content):
    html = page(clinic.physician, clinic.examine(content=content))
    assert "No PARS" in html
    assert "Among healthy people" not in html
    assert not re.search(r"\bnan\b|None", words(html))


def test_a_new_flag_on_the_card_stops_signing_until_the_analysis_is_repeated(clinic, patient, examination):
    patient.has_pacemaker = True
    patient.save()
    assert "its verdict may be wrong" in page(clinic.physician, examination)
    assert "Go on to signing" not in page(clinic.physician, examination)
    post(clinic.operator, "examination-again", examination)
    assert settled(examination).analysis.obstacle == "pacemaker"


def test_a_physician_overrules_the_rhythm_screen_with_a_reason(clinic):
    examination = clinic.examine(content=FIBRILLATION)
    assert "Say what the ECG showed" in text_of(post(clinic.physician, "examination-overrule", examination))
    post(clinic.physician, "examination-overrule", examination, reason="Sinus arrhythmia on ECG")
    examination = settled(examination)
    assert examination.analysis.obstacle != "irregular"
    assert "confirmed by North physician: Sinus arrhythmia on ECG" in page(clinic.operator, examination)
    post(clinic.physician, "examination-overrule", examination, withdraw="")
    assert settled(examination).analysis.obstacle == "irregular"


def test_options_add_the_research_group_and_leave_pars_alone(clinic, examination):
    post(clinic.operator, "examination-options", examination, **OPTIONS, on_request="on")
    after = settled(examination)
    assert after.analysis.result["pars"] == examination.analysis.result["pars"]
    for shown in ("Lyapunov", "Digital filters", "Singular values", "Akaike", "LF 0.050–0.150"):
        assert shown in page(clinic.operator, after)


def test_bands_out_of_order_are_refused(clinic, examination):
    response = post(clinic.operator, "examination-options", examination, **OPTIONS | {"lf_from": 0.3})
    assert response.context["form"].non_field_errors()
    assert examination.analyses.count() == 1


def test_a_day_long_record_opens_on_the_whole_day_and_has_no_pars(clinic):
    start = (timezone.localtime() - timedelta(days=2)).replace(hour=9)
    day = simulate_day(hr=72, vlf=900, lf=700, hf=300, recorded_at=datetime.combine(start, start.time()))
    examination = clinic.examine(content=as_file(day.intervals), recorded_at=start, time_is_known=True)
    html = page(clinic.physician, examination)
    assert html.index("The whole record") < html.index("No PARS")
    for shown in ("141 ± 39", "Night, 0–6", "Five-minute segments", "Spectrum of the whole record"):
        assert shown in html


def test_the_queue_puts_alerts_rhythm_and_red_first(clinic):
    files = {"Green": rr_file(), "Red": rr_file("red"), "Rhythm": FIBRILLATION, "Alert": rr_file(hr=36)}
    for name, content in files.items():
        clinic.examine(clinic.register(name), content)
    queue = clinic.physician.get("/to-sign/").context["page"]
    assert [examination.patient.last_name for examination in queue] == ["Alert", "Rhythm", "Red", "Green"]


def test_the_change_since_last_time_compares_like_with_like(clinic, patient):
    def examine(days_ago, posture):
        return clinic.examine(patient, recorded_at=timezone.now() - timedelta(days=days_ago), posture=posture)

    lying, seated, today = examine(20, "supine"), examine(10, "seated"), examine(0, "supine")
    earlier = clinic.operator.get(today.get_absolute_url()).context["earlier"]
    assert earlier.day == timezone.localdate(lying.recorded_at)
    assert clinic.operator.get(seated.get_absolute_url()).context["earlier"] is None


def scoring(clinic, **changes):
    values = {cutoff.key: cutoff.value for cutoff in TEXTBOOK}
    return clinic.administrator.post("/pars-settings/", {"version": 1, "scale": "fixed"} | values | changes)


def hr_cutoff(score):
    return next(cutoff.key for cutoff in TEXTBOOK if (cutoff.criterion, cutoff.score) == ("A", score))


def test_a_clinics_own_cutoffs_are_versioned_and_apply_to_new_analyses_only(clinic, other_clinic, examination):
    scoring(clinic, **{hr_cutoff(1): 65})
    result = clinic.examine().analysis.result
    assert (result["pars"]["scale"], result["pars"]["fixed"]["criteria"]["A"]) == ("fixed", 1)
    assert result["versions"]["cutoffs"] == "1"
    for untouched in (settled(examination), other_clinic.examine()):
        assert untouched.analysis.result["pars"]["fixed"]["criteria"]["A"] == 0


def test_cutoffs_out_of_order_are_refused(clinic):
    assert scoring(clinic, **{hr_cutoff(1): 95}).context["form"].non_field_errors()


@pytest.mark.usefixtures("blank_pdfs")
def test_a_new_algorithm_reanalyses_and_leaves_the_signed_conclusion_alone(clinic, examination, monkeypatch):
    conclusion = clinic.sign(examination)
    assert not analyses.needing_reanalysis().exists()
    for module in (pipeline, analyses):
        monkeypatch.setattr(module, "ALGORITHM_VERSION", "next")
    analyses.reanalyze(analyses.needing_reanalysis().get().id)
    after = settled(examination)
    assert (after.analysis.algorithm_version, after.concluded) == ("next", True)
    assert (settled(conclusion).analysis, settled(conclusion).sha256) == (examination.analysis, conclusion.sha256)
    assert "rests on an earlier analysis" in page(clinic.physician, after)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_index_has_a_help_page(client, language):
    for key, index in CATALOGUE.items():
        response = client.get(reverse("help-index", args=[key]), headers={"Accept-Language": language})
        assert response.context["index"] is index
        assert index.meaning.in_language(language)[:12].replace("'", "&#x27;") in text_of(response)


def test_the_self_test_sets_expected_beside_measured(clinic):
    assert "All checks passed" in text_of(clinic.operator.get("/help/self-test/"))
