"""The sentences of the person's sheet. They retell the conclusion's advice in everyday words, which are ours."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

HEADLINES: Mapping[str, StrOrPromise] = {
    "green": _("Within the usual range"),
    "green_but": _("Within the usual range, but there is something to check"),
    "yellow": _("Worth some attention"),
    "red": _("A doctor's check is needed"),
    "class_green": _("The doctor placed the result in the green zone"),
    "class_green_but": _("The doctor chose the green zone, but there is something to check"),
    "class_yellow": _("In the doctor's view, this is worth some attention"),
    "class_red": _("In the doctor's view, a fuller check is needed"),
    "read": _("Read the doctor's conclusion"),
    "doctor": _("A visit to a doctor is needed"),
    "review": _("A doctor must look at this recording"),
    "explain": _("Talk this recording over with a doctor"),
    "repeat": _("The recording needs to be repeated"),
    "none": _("This examination gives no result by itself"),
}

SENTENCES: Mapping[str, StrOrPromise] = {
    # What it means
    "method": _(
        "The time between heartbeats changes slightly all the time. These changes show how the body is coping with "
        "its load at the time of the recording."
    ),
    "means_green": _("Your recording at rest is within the usual range."),
    "means_yellow": _("Your recording at rest differs from the usual."),
    "means_red": _("Your recording at rest differs a good deal from the usual."),
    "by_physician": _("A doctor chose this colour after looking at the recording. The doctor's word comes first."),
    "overruled": _("The program's own calculation gave another colour."),
    "conditions": _("The conditions for a recording were not all met, which may have affected the result."),
    "rest_only": _("The colour describes only the minutes of rest, not the whole recording."),
    "provisional": _("The norms for children are provisional: they rest on recordings of only a few children."),
    # What it does not mean
    "no_diagnosis": _("This is not a diagnosis. The examination does not detect diseases."),
    "not_healthy": _("Green does not rule out illness, and does not replace other check-ups."),
    "not_ill": _("This colour does not by itself mean that you are ill."),
    # What to do
    "do_green": _("This result calls for no special measures."),
    "do_yellow": _("Talk to a doctor about your sleep, workload and rest. Then have the examination repeated."),
    "do_red": _("See a doctor for a fuller examination. Any treatment comes only after it."),
    "tell": _("Tell the doctor about any sport, medicines, dizziness or fainting."),
    "doctor": _("See a doctor, and take this sheet with you."),
    "ecg": _("Have an electrocardiogram taken."),
    "repeat_or_ecg": _("Have the recording repeated. If it shows the same, an electrocardiogram is needed."),
    "oxygen": _("Have the oxygen level in the blood measured again."),
    "stopped": _("Tell the doctor why the test was stopped, and how you felt."),
    "test": _("Ask a doctor about the test that followed the rest."),
    "long": _("Ask a doctor to explain this long recording."),
    "repeat": _("Have the recording repeated: five minutes at rest."),
    "other_means": _("This examination is not suitable for you. Ask your doctor which one is."),
    "paediatrician": _("Ask a children's doctor to look at the recording."),
    "pressure": _("Have a doctor check the blood pressure. This examination does not judge it."),
    "noise": _(
        "Have the recording repeated with electrodes: the pulse sensor was not precise enough here, and the true "
        "result may be worse."
    ),
    "low_reserve": _(
        "Talk to a doctor and have the recording repeated: it suggests that the body has less in reserve than most "
        "healthy people do."
    ),
    "borderline": _("The result is close to the border between two colours. Have the recording repeated first."),
    "borderline_red": _(
        "The result is close to the border between two colours. Have the recording repeated, but do not put off the "
        "doctor."
    ),
    "standing": _("The recording was made standing. Have it repeated lying down."),
    "medicines": _(
        "Medicines can affect this result: show it to the doctor who prescribed them. Do not change the treatment "
        "yourself."
    ),
    "appointment": _("Come to the further visit that the clinic has planned."),
    "complaints": _("Tell a doctor about any complaints you have: this examination does not judge them."),
    "values": _("Another measurement or answer taken at this visit was not usual. Ask a doctor about it."),
    "conclusion": _("Read the doctor's conclusion and follow its advice."),
    # When
    "at_once": _("Do not put this off. If you are still at the clinic, ask for a doctor before you leave."),
    "soon": _("Do not put this off."),
    "date_to_come": _("The clinic will give you a date once a doctor has seen the result."),
    "ask_for_date": _("Ask the clinic for a date."),
    "repeat_now": _("If you can, before you leave. Otherwise ask the clinic for a date."),
    "as_concluded": _("As the doctor's conclusion says. If it gives no date, ask the clinic."),
    "or_sooner": _("If the doctor's conclusion says to come sooner, do so."),
    "routine": _("At the next regular check-up."),
    "followed_up": _(
        "The clinic plans no further visit for this result. What a doctor has told you since comes first."
    ),
    "unwell": _(
        "If you feel unwell, do not wait for any date: get medical help at once, above all with chest pain, "
        "breathlessness or fainting."
    ),
}

FOR_A_PARENT: Mapping[str, StrOrPromise] = {
    "means_green": _("Your child's recording at rest is within the usual range."),
    "means_yellow": _("Your child's recording at rest differs from the usual."),
    "means_red": _("Your child's recording at rest differs a good deal from the usual."),
    "not_ill": _("This colour does not by itself mean that your child is ill."),
    "do_yellow": _(
        "Talk to a children's doctor about your child's sleep, schoolwork and exercise. Then have the examination "
        "repeated."
    ),
    "do_red": _("Take your child to a doctor for a fuller examination. Any treatment comes only after it."),
    "doctor": _("Take your child to a doctor, and bring this sheet."),
    "stopped": _("Tell the doctor why the test was stopped, and how your child felt."),
    "complaints": _("Tell a doctor about any complaints your child has: this examination does not judge them."),
    "other_means": _("This examination is not suitable for your child. Ask the child's doctor which one is."),
    "unwell": _(
        "If your child feels unwell, do not wait for any date: get medical help at once, above all with chest pain, "
        "breathlessness or fainting."
    ),
}
"""The sentences that differ on a child's sheet."""

STEP_OF_FINDING: Mapping[str, str] = {
    **dict.fromkeys(("alert:slow", "alert:fast", "alert:fast_run", "rhythm:irregular", "rhythm:ectopic"), "ecg"),
    **{f"rhythm:{found}_elsewhere": "ecg" for found in ("irregular", "ectopic", "fast_run")},
    **dict.fromkeys(("alert:pause", "alert:dropped_beats"), "repeat_or_ecg"),
    "alert:low_spo2": "oxygen",
    **dict.fromkeys(("symptom", "stopped"), "stopped"),
    **dict.fromkeys(("test_abnormal", "unfinished"), "test"),
    **dict.fromkeys(("long_severe", "long_moderate"), "long"),
    "pressure": "pressure",
    "noise_floor": "noise",
}
"""The step that a ground of the standing adds, as a key of `SENTENCES`."""

STEP_OF_OBSTACLE: Mapping[str, str] = {
    **dict.fromkeys(("pacemaker", "transplant", "fibrillation"), "other_means"),
    **dict.fromkeys(("irregular", "slow", "fast", "ectopic", "fast_run"), "ecg"),
    **dict.fromkeys(("pause", "doubtful"), "repeat_or_ecg"),
    **dict.fromkeys(("short", "unusable", "undefined"), "repeat"),
    **dict.fromkeys(("too_young", "minor"), "paediatrician"),
    "ambulatory": "long",
}
"""The next step of a withheld result, as a key of `SENTENCES`."""
