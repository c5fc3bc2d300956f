"""The phrases that a school reads, by the usual phrase that each replaces."""

from django.utils.translation import pgettext_lazy

SCHOOL_PHRASES = {
    "Employer": pgettext_lazy("school", "School"),
    "The employer": pgettext_lazy("school", "The school"),
    "Employers": pgettext_lazy("school", "Schools"),
    "Department": pgettext_lazy("school", "Class"),
    "No department": pgettext_lazy("school", "No class"),
    "Personnel number": pgettext_lazy("school", "Pupil's number"),
    "Personnel number or code": pgettext_lazy("school", "Pupil's number or code"),
    "Name or personnel number": pgettext_lazy("school", "Name or pupil's number"),
    "Work": pgettext_lazy("school", "School"),
    "Place of work": pgettext_lazy("school", "School and class"),
    "the place of work": pgettext_lazy("school", "the school or class"),
    "Roster": pgettext_lazy("school", "Pupils"),
    "Worker's signature": pgettext_lazy("school", "Pupil's signature"),
    "Employer's viewer": pgettext_lazy("school", "School's viewer"),
    "For a viewer: whose totals they see.": pgettext_lazy("school", "For a viewer: whose totals they see."),
    "Choose the employer whose totals this viewer sees.": pgettext_lazy(
        "school", "Choose the school whose totals this viewer sees."
    ),
    "Choose the employer that the department or number belongs to.": pgettext_lazy(
        "school", "Choose the school that the class or number belongs to."
    ),
    "A correction sends signed conclusions back to the physician. Unless you choose, a new place of work "
    "counts as a transfer and anything else as a correction. The date of birth and the sex are always "
    "corrected.": pgettext_lazy(
        "school",
        "A correction sends signed conclusions back to the physician. Unless you choose, a new school or class "
        "counts as a transfer and anything else as a correction. The date of birth and the sex are always "
        "corrected.",
    ),
    "No employers yet. Add those whose staff you examine.": pgettext_lazy(
        "school", "No schools yet. Add those whose pupils you examine."
    ),
    "Rename the employer": pgettext_lazy("school", "Rename the school"),
    "Add an employer": pgettext_lazy("school", "Add a school"),
    "Name each file by the person's personnel number or name: 0042.txt, Smith John.csv.": pgettext_lazy(
        "school", "Name each file by the pupil's number or name: 0042.txt, Smith John.csv."
    ),
    "The totals were released to the employer on %(day)s.": pgettext_lazy(
        "school", "The totals were released to the school on %(day)s."
    ),
    "The employer's view and the two files stay as they were then.": pgettext_lazy(
        "school", "The school's view and the two files stay as they were then."
    ),
    "Release the totals to the employer": pgettext_lazy("school", "Release the totals to the school"),
    "Until then the employer's viewer sees only the coverage. Totals are released once and never updated, "
    "because the difference between two versions would show single people's zones. Do it when everybody has "
    "been examined.": pgettext_lazy(
        "school",
        "Until then the school's viewer sees only the coverage. Totals are released once and never updated, "
        "because the difference between two versions would show single pupils' zones. Do it when everybody has "
        "been examined.",
    ),
    "The totals are released, so the dates stay as they are.": pgettext_lazy(
        "school", "The totals are released, so the dates stay as they are."
    ),
    "Draft: these totals have not been released to the employer.": pgettext_lazy(
        "school", "Draft: these totals have not been released to the school."
    ),
    "The employer's viewer now sees these totals.": pgettext_lazy(
        "school", "The school's viewer now sees these totals."
    ),
    "The campaign's totals have been released, and will not count these examinations.": pgettext_lazy(
        "school", "The campaign's totals have been released, and will not count these examinations."
    ),
    "No campaigns yet. The clinic's administrator sets one up from the employer's staff list.": pgettext_lazy(
        "school", "No campaigns yet. The clinic's administrator sets one up from the school's list of pupils."
    ),
    "Departments' headings": pgettext_lazy("school", "Headings of classes"),
    "A department's heading": pgettext_lazy("school", "A class's heading"),
    "Department's heading": pgettext_lazy("school", "Class's heading"),
    "No column of personnel numbers is chosen. Without them, a badge or a file named by number finds "
    "nobody.": pgettext_lazy(
        "school", "No column of pupils' numbers is chosen. Without them, a file named by number finds nobody."
    ),
    "None of this employer's cards fits. Try a part of the last name.": pgettext_lazy(
        "school", "None of this school's cards fits. Try a part of the last name."
    ),
    "Drop the employer's staff list here, or choose a file": pgettext_lazy(
        "school", "Drop the list of pupils here, or choose a file"
    ),
    "The roster is empty. The administrator imports the employer's staff list.": pgettext_lazy(
        "school", "The list is empty. The administrator imports the school's list of pupils."
    ),
    "This staff list is imported already, or has expired. Here is the roster as it stands.": pgettext_lazy(
        "school", "This list is imported already, or has expired. Here are the pupils as they stand."
    ),
    "A part holds up to %(part_size)s people, by department and name, each in the language of their card. "
    "Print on one side of the paper. Printing records no consent: a nurse records it on the person's page once"
    " the form is signed.": pgettext_lazy(
        "school",
        "A part holds up to %(part_size)s pupils, by class and name, each in the language of their card. Print on "
        "one side of the paper. Printing records no consent: a nurse records it on the pupil's page once the form "
        "is signed.",
    ),
    "Shares are of people with a PARS. In a small group they vary widely by chance. PARS describes a "
    "functional state: it is no diagnosis, and no judgement of fitness for work.": pgettext_lazy(
        "school",
        "Shares are of pupils with a PARS. In a small group they vary widely by chance. PARS describes a "
        "functional state: it is no diagnosis, and no judgement of fitness for study or sport.",
    ),
    "It is not a decision on admission to work.": pgettext_lazy(
        "school", "It is not a decision on admission to study or sport."
    ),
    "This list is kept for each employer. Ask an administrator to add one.": pgettext_lazy(
        "school", "This list is kept for each school. Ask an administrator to add one."
    ),
    "Change the interval for this employer": pgettext_lazy("school", "Change the interval for this school"),
    "Only %(shown)s of %(total)s are listed. Choose one department at a time.": pgettext_lazy(
        "school", "Only %(shown)s of %(total)s are listed. Choose one class at a time."
    ),
    "This employer's staff need no periodic examination.": pgettext_lazy(
        "school", "This school's pupils need no periodic examination."
    ),
    "0 if this employer's staff need no periodic examination.": pgettext_lazy(
        "school", "0 if this school's pupils need no periodic examination."
    ),
    "Employer, for rows that name none": pgettext_lazy("school", "School, for rows that name none"),
    "Personnel numbers are looked up among its people, and new cards get it.": pgettext_lazy(
        "school", "Pupils' numbers are looked up among its people, and new cards get it."
    ),
    "Scan a badge, or type a name or personnel number": pgettext_lazy(
        "school", "Scan a badge, or type a name or pupil's number"
    ),
    "No employer": pgettext_lazy("school", "No school"),
    "Only clinical staff see this table: it is not in the employer's view or the two files.": pgettext_lazy(
        "school", "Only clinical staff see this table: it is not in the school's view or the two files."
    ),
    "Keep those totals from the employer": pgettext_lazy("school", "Keep those totals from the school"),
    "It holds medical data of named people. Do not hand it to the employer.": pgettext_lazy(
        "school", "It holds medical data of named people. Do not hand it to the school."
    ),
    "Only for people of these employers": pgettext_lazy("school", "Only for pupils of these schools"),
    "For every employer": pgettext_lazy("school", "For every school"),
    "Not for every employer": pgettext_lazy("school", "Not for every school"),
    "Each field has its own employers": pgettext_lazy("school", "Each field has its own schools"),
    "No trip has been prepared. Start one from a campaign's roster.": pgettext_lazy(
        "school", "No trip has been prepared. Start one from a campaign's list of pupils."
    ),
}
