"""An errand of the property test: a qualified signature that is made while the document may change."""

from django.urls import reverse

from screening.conclusions.models import Conclusion
from screening.qualified.models import QualifiedSignature, TrustedRoot
from tests.promises.machine import errand
from tests.qualified import gost


@errand()
def add_a_qualified_signature(self):
    signed = list(Conclusion.objects.exclude(signed_at=None).order_by("signed_at"))
    if not (signed and gost.has_engine()):
        return
    if not TrustedRoot.objects.exists():
        gost.trust(self.clinic, gost.root())
    document = self.random.choice(signed)
    signature = gost.issue(f"/CN={document.physician.full_name}", gost.root()).sign(document.file.content)
    client, kept = (
        self.physicians[self.doctors.index(document.physician)],
        QualifiedSignature.objects.filter(pk=document.id),
    )
    yield
    document = Conclusion.objects.get(id=document.id)
    expected = [bytes(one.content) for one in kept.all()] or ([signature] if document.is_valid else [])
    for _click in range(self.random.choice([1, 2])):
        tab = gost.send(client, reverse("qualified-document", args=[document.id]), {"a.sig": signature})
        assert not self.ledger.strangers_words(tab.text, document.examination.patient_id), "Promise 5: on a page"
    assert [bytes(one.content) for one in kept.all()] == expected, "Promise 6: one signature, on a valid document"
