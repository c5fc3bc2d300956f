"""Events, carried-over details and reports on a course, with their own checks of promises 3, 5 and 6."""

from datetime import timedelta

from django.utils import timezone

from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination
from screening.history.models import LifeEvent, ReportedVisit
from screening.history.report_queue import reports_awaiting
from tests.clinic.clinic import rr_file
from tests.promises.machine import check, errand
from tests.promises.tabs import page


@errand()
def note_an_event(self):
    person = self.person()
    event = self.random.choice([None, *LifeEvent.objects.filter(patient=person.id)])
    tab = page(self.anyone(), "event-edit", person, event) if event else page(self.anyone(), "event-add", person)
    yield
    if event and self.random.random() < 0.3:
        self.press(tab, "Remove the event")
    else:
        first_day = timezone.localdate() - timedelta(days=self.random.choice([0, 1, 500]))
        self.press(tab, "Save", kind="illness", text=self.ledger.word(person.id), first_day=first_day)


@errand()
def carry_medication_over(self):
    person = self.person()
    drug = self.ledger.word()
    source = self.clinic.examine(person, new_file(), posture="seated", medication=drug)
    tab = page(self.anyone(), "upload", person)
    yield
    known = list(Examination.objects.values_list("id", flat=True))
    is_confirmed = self.random.random() < 0.7
    self.press(tab, "Analyse", file=new_file(), posture="seated", **{"carried_confirmed": "on"} if is_confirmed else {})
    source.refresh_from_db()
    if copy := Examination.objects.filter(medication=drug).exclude(id__in=known).first():
        assert is_confirmed, "Promise 6: medication was recorded unconfirmed"
        is_theirs = source.patient_id == copy.patient_id and not source.annulled_at
        assert is_theirs or source.medication != drug, "Promise 5: medication came from another person"


@errand(2)
def report_on_a_course(self):
    person, client = self.person(), self.physician()
    while person.examinations.filter(annulled_at=None, purpose="screening").count() < 2:
        self.clinic.examine(person, new_file(), posture="seated")
    history = page(client, "patient", person)
    corrects = "Correct it with a new report" in history.text and self.random.random() < 0.7
    tab = history.follow("Correct it with a new report" if corrects else "Write a report")
    names = list(dict.fromkeys(tab.tree.xpath("//input[starts-with(@name, 'visit-')]/@name")))
    if len(names) < 2:
        return
    after, before = sorted(self.random.sample(names, 2), key=names.index)
    yield
    text = self.ledger.word(person.id)
    typed = dict.fromkeys(names, "") | {before: "before", after: "after", "reason": self.ledger.word(person.id)}
    if not (tab := self.press(tab, "Go on", text=text, **typed)):
        return
    yield from self.sign(tab, {id: {text} for id in Examination.objects.values_list("id", flat=True)})
    if document := Conclusion.objects.filter(text=text, translates=None).exclude(signed_at=None).first():
        visits = list(Examination.objects.filter(id__in=[name.removeprefix("visit-") for name in (before, after)]))
        self.notes["reports"][document.id] = {"card": visits[0].patient_id, "events": events_of(visits)} | {
            "visits": {visit.id: facts_of(self.ledger, visit, self.ledger.unprinted()) for visit in visits},
            "unprinted": self.ledger.unprinted(),
            "results": {visit.id: visit.analysis.result for visit in visits},
        }


@errand()
def dismiss_a_report(self):
    tab = page(self.physician(), "patient", self.person())
    yield
    self.press(tab, "No new report")


@errand()
def move_a_reported_visit(self):
    visits = ReportedVisit.objects.filter(examination__annulled_at=None).order_by("id")
    if not visits:
        return
    examination, person, client = self.random.choice(list(visits)).examination, self.person(), self.anyone()
    tab = self.open(client, "examination-move", examination, q=person.last_name)
    yield
    documents = Conclusion.objects.filter(kind="course", translates=None)
    valid = {one.id for one in documents.exclude(signed_at=None) if one.is_valid}
    drafts = list(documents.filter(signed_at=None).values_list("id", "course_report__patient"))
    self.press(tab, "Move and", [examination], patient=person.id, reason=self.ledger.word(examination.patient_id))
    if client not in self.physicians:
        assert not any(one.is_withdrawn for one in documents.filter(id__in=valid)), "Promise 4: a nurse withdrew it"
    for id, card in drafts:
        if Examination.objects.filter(patient=card).exists():
            assert documents.filter(id=id, examination__patient=card).exists(), "Promise 5: a draft left its person"


def new_file():
    return rr_file(seed=100 + Examination.objects.count())


def facts_of(ledger, visit, unprinted):
    facts = ledger.facts(visit, unprinted) | {"class": visit.final_class, "purpose": visit.purpose}
    return {name: value for name, value in facts.items() if name != "card"}


def events_of(visits):
    first, last = sorted(timezone.localdate(visit.recorded_at) for visit in visits)
    events = LifeEvent.objects.filter(patient=visits[0].patient_id, first_day__range=(first - timedelta(days=30), last))
    return set(events.values_list("text", "first_day"))


@check
def reports_remember_and_stay(self):
    ledger, reports = self.ledger, self.notes["reports"]
    for person, text in LifeEvent.objects.values_list("patient", "text"):
        assert not ledger.strangers_words(text, person), "Promise 5: an event is on another card"
    if not reports:
        return
    documents = Conclusion.objects.in_bulk(reports)
    assert len(documents) == len(reports), "Promise 6: a report vanished"
    superseded = [document.particulars_json["superseded_code"] for document in documents.values()]
    queued = {doctor.id: {report.document_id for report in reports_awaiting(doctor)} for doctor in self.doctors}
    for id, then in reports.items():
        document, card = documents[id], ledger.card(then["card"])
        visits, state = list(Examination.objects.filter(id__in=then["visits"])), document.state
        is_queued = id in queued[document.physician_id]
        assert document.course_report.patient_id == card, "Promise 5: a report followed a moved record"
        if document.printed_code in superseded:
            assert superseded.count(document.printed_code) == 1, "Promise 6: a report was corrected twice"
            assert state in ("superseded", "withdrawn"), "Promise 3: a corrected report stands"
            assert not is_queued, "Promise 3: a corrected report is still queued"
        elif any(visit.annulled_at or visit.patient_id != card for visit in visits):
            assert state == "withdrawn", "Promise 3: a report on an annulled or moved visit stands"
            assert is_queued or document.course_report.dismissed, "Promise 3: a withdrawn report is in no queue"
        elif (
            any(facts_of(ledger, visit, then["unprinted"]) != then["visits"][visit.id] for visit in visits)
            or events_of(visits) != then["events"]
            or not ledger.true_names[id]
        ):
            assert (state, is_queued) == ("out_of_date", True), "Promise 3: a report that is out of date is not marked"
        elif all(visit.analysis.result == then["results"][visit.id] for visit in visits):
            assert (state, is_queued) == ("valid", False), "Promise 3: a report was undone by nothing"
