"""What marks in the editor can and cannot do about a result's findings, with the next step for each."""

from django.utils.translation import gettext as _

from analysis.result_json import ResultJson


def beyond_marks(result: ResultJson) -> list[str]:
    """Return a sentence for each finding that marks cannot lift."""
    quality = result["quality"]
    found = {*result["obstacles"], *quality["alerts"], *(f"{code}_elsewhere" for code in quality["elsewhere"])}
    sentences = {
        ("irregular", "ectopic"): _(
            "Marks cannot lift an irregular rhythm or frequent premature beats that the rhythm screen found. "
            "Only “ectopic” marks that a user added can be taken back. "
            "Nurse: take an ECG and tell a physician. Physician: if the ECG shows sinus rhythm, overrule the screen on "
            "the examination's page."
        ),
        ("irregular_elsewhere", "ectopic_elsewhere"): _(
            "Marks cannot lift the caution about the rhythm outside the fragment. "
            "Nurse: take an ECG and tell a physician. Physician: say in the conclusion what the ECG showed."
        ),
        ("pacemaker", "transplant", "fibrillation"): _(
            "Marks cannot bring PARS: a condition on the patient's card withholds it. If the card is wrong, correct it."
        ),
        ("slow", "fast"): _(
            "Marks cannot lift a heart rate that is truly too slow or too fast. Nurse: count the pulse, and take an "
            "ECG if it agrees, or record again if it does not. Physician: this alert cannot be overruled."
        ),
        ("low_spo2",): _("Marks do not change the oxygen saturation. Check the sensor, and tell a physician."),
        ("short",): _("Marks cannot make a record long enough for PARS. Record five minutes at rest."),
    }
    beyond = [sentence for codes, sentence in sentences.items() if found.intersection(codes)]
    if quality["rhythm"] is None:
        beyond.append(_("Marks cannot repair a noisy signal. Check the sensor and record again."))
    return beyond


def within_marks(result: ResultJson) -> list[str]:
    """Return a sentence for each finding that marks can lift, saying when they should."""
    quality = result["quality"]
    found = {*quality["alerts"], *quality["elsewhere"]}
    sentences = []
    if "pause" in found:
        sentences.append(_("Only your own mark “artefact” lifts a pause. Use it only where the signal was lost."))
    if found & {"fast_run", "dropped_beats"}:
        sentences.append(_("Fast runs and missing beats follow the marks. Change a mark only where it is wrong."))
    if sentences:
        sentences.append(_("A finding that a nurse's edit removes still counts until a physician has reviewed it."))
    if "unusable" in result["obstacles"] and (quality["rhythm"] == "sinus" or quality["overruled"]):
        sentences.append(
            _("Leaving more out cannot improve the quality. Take off wrong marks, move the fragment, or record again.")
        )
    return sentences
