from patients.roles import Role
from screening.campaigns.models import BulkFile, UploadedList
from screening.fields.ready_sets import OCCUPATIONAL, switch
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.url_rules import ADMINISTRATOR, CLINICAL, STAFF, Rule


def campaign(clinic):
    return [new_campaign(clinic).id]


def occupational_campaign(clinic):
    switch(clinic.organization, OCCUPATIONAL, on=True)
    return [enrol(clinic, new_campaign(clinic)).campaign_id]


def entry(clinic):
    return [enrol(clinic, new_campaign(clinic)).id]


def staff_list(clinic):
    return [UploadedList.objects.create(campaign=new_campaign(clinic), content=b"name;born\nA B;1.1.80").id]


def file(clinic):
    of = new_campaign(clinic)
    return [BulkFile.objects.create(campaign=of, uploaded_by=clinic.staff["operator"], recorded_on=of.starts_on).id]


RULES = {
    "campaigns": Rule(STAFF),
    "campaign": Rule(STAFF, campaign),
    "campaign-xlsx": Rule(STAFF, campaign),
    "campaign-pdf": Rule(STAFF, campaign),
    "campaign-release": Rule((Role.PHYSICIAN, Role.ADMINISTRATOR), campaign, "post"),
    "final-act": Rule((Role.PHYSICIAN,), occupational_campaign),
    "final-act-xlsx": Rule((Role.PHYSICIAN,), occupational_campaign),
    "final-act-pdf": Rule((Role.PHYSICIAN,), occupational_campaign),
    "campaign-add": Rule(ADMINISTRATOR),
    "campaign-edit": Rule(ADMINISTRATOR, campaign),
    "roster": Rule(ADMINISTRATOR, campaign),
    "roster-preview": Rule(ADMINISTRATOR, staff_list),
    "entry-remove": Rule(ADMINISTRATOR, entry, "post"),
    "worklist": Rule(CLINICAL, campaign),
    "entry-absent": Rule(CLINICAL, entry, "post"),
    "bulk": Rule(CLINICAL, campaign),
    "bulk-progress": Rule(CLINICAL, campaign),
    "bulk-assign": Rule(CLINICAL, file),
    "bulk-settle": Rule(CLINICAL, file, "post"),
}
