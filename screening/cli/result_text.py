"""A result for a person at a terminal: the verdict, whatever warns against it, and the main indices."""

from collections.abc import Iterable, Iterator

from analysis.assessment import wording
from analysis.indices import CATALOGUE, LONG_TERM, ON_REQUEST, RESTING, Index
from analysis.indices.options import METHOD_NAMES
from analysis.text import Text
from screening.cli import dynamics_text
from screening.cli.phrases import Plain, both, clock, figure, sentence

_SIMULATED = Text("Simulated record.", "Смоделированная запись.")
_RECORD = Text("{count} intervals, {length}.", "Интервалов: {count}, длительность {length}.")
_UNIT = Text("Unit in the file: {unit}.", "Единица измерения в файле: {unit}.")
_FRAGMENT = Text(
    "Fragment {start}–{end}: {rhythm}, quality {grade}, {excluded:.1f}% left out.",
    "Фрагмент {start}–{end}: {rhythm}, качество {grade}, исключено {excluded:.1f} %.",
)
_PARS = Text("PARS {score}, {zone} ({scale})", "ПАРС {score}, {zone} ({scale})")
_NO_PARS = Text("No PARS. {reason}", "ПАРС не рассчитан. {reason}")
_PERCENTILE = Text("percentile {value:.0f}", "процентиль {value:.0f}")
_WHOLE = Text("Whole record, {excluded:.1f}% left out:", "Вся запись, исключено {excluded:.1f} %:")
_CIRCADIAN = Text("Day's heart rate over the night's: {value:.2f}.", "Отношение дневной ЧСС к ночной: {value:.2f}.")
_IN_BRIEF = ("hr", "sdnn", "rmssd", "si")


def _verdict(result: Plain) -> Text:
    if not (pars := result["pars"]):
        return _NO_PARS.format(reason=sentence(result, result["withheld"]["pars"]))
    zone, scale = wording.ZONE_NAMES[pars["zone"]], wording.SCALE_NAMES[pars["scale"]]
    return _PARS.format(score=pars["score"], zone=zone, scale=scale)


def _alerts(result: Plain) -> list[Text]:
    return [both("! {alert}", alert=wording.ALERTS[code]) for code in result["quality"]["alerts"]]


def line(name: str, result: Plain, language: str) -> str:
    figures = (
        both(
            "{label} {figure}",
            label=CATALOGUE[key].label,
            figure=figure(CATALOGUE[key].precision, result["indices"][key]),
        )
        for key in _IN_BRIEF
    )
    words = [*[_SIMULATED] * result["record"]["simulated"], *figures, _verdict(result), *_alerts(result)]
    if test := result["functional_test"]:
        words.append(sentence(result, test["reaction"]))
    return "  ".join([f"{name}:", *(text.in_language(language) for text in words)])


def report(name: str, result: Plain, language: str) -> str:
    resting = (_about(result), _assessment(result), _resting(result), _spectrum(result), _long_term(result))
    dynamics = (dynamics_text.functional_test, dynamics_text.stress, dynamics_text.synchronization)
    blocks = (*resting, *(block(result) for block in dynamics))
    paragraphs = ("\n".join(text.in_language(language) for text in block) for block in blocks)
    return f"{name}\n" + "\n\n".join(filter(None, paragraphs))


def _about(result: Plain) -> Iterator[Text]:
    record, fragment, quality = result["record"], result["fragment"], result["quality"]
    if record["simulated"]:
        yield _SIMULATED
    yield _RECORD.format(count=record["count"], length=clock(record["duration_s"]))
    if unit := (record["reading"] or {}).get("unit"):
        yield _UNIT.format(unit=sentence(result, unit))
    yield from (sentence(result, note) for note in record["notes"])
    yield _FRAGMENT.format(
        start=clock(fragment["start_s"]),
        end=clock(fragment["end_s"]),
        rhythm=wording.RHYTHMS.get(quality["rhythm"], "-"),
        grade=wording.GRADES[quality["grade"]],
        excluded=quality["excluded_pct"],
    )


def _assessment(result: Plain) -> Iterator[Text]:
    yield from _alerts(result)
    yield _verdict(result)
    if pars := result["pars"]:
        yield wording.ADVICE[pars["zone"]]
        yield from [wording.BORDERLINE] * pars["borderline"]
        yield wording.NOT_A_DIAGNOSIS
    yield from (sentence(result, caution) for caution in result["cautions"])


def _rows(indices: Iterable[Index], values: Plain, norms: Plain) -> Iterator[Text]:
    for index in indices:
        norm = norms.get(index.key)
        yield both(
            "  {label:<14}{figure:>9} {unit:<13}{rank}" if norm else "  {label:<14}{figure:>9} {unit}",
            label=index.label,
            figure=figure(index.precision, values[index.result_key]),
            unit=index.unit,
            rank=norm and _PERCENTILE.format(value=min(max(norm["percentile"], 1), 99)),
        )


def _resting(result: Plain) -> Iterator[Text]:
    main = [index for index in RESTING if index.main]
    yield from _rows(main, result["indices"], result["norms"] or {})
    if result["on_request"]:
        yield from _rows(ON_REQUEST, result["on_request"], {})
    reasons = dict.fromkeys(result["withheld"].get(index.key) for index in main)
    yield from (sentence(result, reason) for reason in reasons if reason)


def _spectrum(result: Plain) -> Iterator[Text]:
    method = result["options"]["method"]
    if method in result["spectra"]:
        yield both("{name}:", name=METHOD_NAMES[method])
        yield from _rows((CATALOGUE[key] for key in ("vlf", "lf", "hf", "tp", "lf_hf")), result["spectra"][method], {})


def _long_term(result: Plain) -> Iterator[Text]:
    if not (section := result["long_term"]):
        return
    yield _WHOLE.format(excluded=section["excluded_pct"])
    yield from (sentence(result, caution) for caution in section["cautions"])
    yield from _rows((index for index in LONG_TERM if index.main), section, {})
    if section["day_night"]:
        yield _CIRCADIAN.format(value=section["day_night"]["circadian_index"])
    if graded := section["task_force"]:
        yield both("{finding}. {limits}", **{key: sentence(result, graded[key]) for key in ("finding", "limits")})
    else:
        yield sentence(result, result["withheld"]["long_term.task_force"])
