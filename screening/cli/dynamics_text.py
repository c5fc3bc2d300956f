"""A functional test, stress episodes and synchronization for a person at a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from analysis.dynamics.functional.measure import GRADES
from analysis.dynamics.functional.stages import COMPARED
from analysis.dynamics.stress import SHORTEST_S as STRESS_FROM_S
from analysis.dynamics.synchronization.wording import NO_WAVE, TOO_SHORT
from analysis.indices import CATALOGUE
from analysis.text import Text
from screening.cli.phrases import Plain, both, clock, figure, sentence

MOST_LISTED = 20

_ABORTED = Text("! The test was stopped early. {reason}", "! Проба прервана. {reason}")
_EPISODES = Text("Stress episodes: {count}, or {rate:.1f} an hour.", "Эпизодов стресса: {count}, или {rate:.1f} в час.")
_EPISODE = Text(
    "  {onset:>9} for {length}: HR {before:.0f} to {after:.0f}, TP x{tp:.2f}, LF/HF x{balance:.1f}",
    "  {onset:>9}, длительность {length}: ЧСС с {before:.0f} до {after:.0f}, TP x{tp:.2f}, LF/HF x{balance:.1f}",
)
_MORE = Text("  and {count} more: see --json.", "  и ещё {count}: см. --json.")
_SYNCHRONIZATION = Text(
    "Synchronization of the 0.1 Hz rhythms: S = {s:.1f}%, p = {p:.3f}.",
    "Синхронизация ритмов 0,1 Гц: S = {s:.1f} %, p = {p:.3f}.",
)
_NO_SYNCHRONIZATION = Text("No synchronization index. {reason}", "Синхронизация не оценена. {reason}")
_NO_STRESS = Text("Stress episodes were not looked for. {reason}", "Поиск эпизодов стресса не выполнен. {reason}")


def functional_test(result: Plain) -> Iterator[Text]:
    if not (test := result["functional_test"]):
        return
    yield both("{name}:", name=sentence(result, test["name"]))
    if test["aborted"]:
        yield _ABORTED.format(reason=sentence(result, test["aborted"]))
    yield sentence(result, test["reaction"])
    yield from (_measure(result, measure) for measure in test["measures"])
    yield from _stage_table(result, test["stages"])
    yield from (sentence(result, words) for words in (*test["cautions"], test["limits"]))


def _measure(result: Plain, measure: Mapping[str, Any]) -> Text:
    words = {key: sentence(result, measure[key] or "") for key in ("name", "unit", "norm", "remark")}
    template = "  {name}: {value}" + " {unit}" * bool(measure["unit"]) + ", {grade}" * bool(measure["grade"])
    template += " ({norm})" * bool(measure["norm"]) + ". {remark}" * bool(measure["remark"])
    value = figure(measure["precision"], measure["value"])
    return both(template, value=value, grade=GRADES.get(measure["grade"]), **words)


def _stage_table(result: Plain, stages: list[Mapping[str, Any]]) -> Iterator[Text]:
    for number, stage in enumerate(stages, 1):
        span = f"{clock(stage['from_s'])}–{clock(stage['to_s'])}"
        yield both("  {number}. {name}, {span}", number=number, name=sentence(result, stage["name"]), span=span)
    columns = [f"stage{number}" for number in range(1, len(stages) + 1)]
    row = "  {label:<14}" + "".join(f"{{{column}:>9}}" for column in columns)
    yield both(row, label="", **{column: number for number, column in enumerate(columns, 1)})
    for index in map(CATALOGUE.__getitem__, COMPARED):
        values = (figure(index.precision, stage["indices"][index.key]) for stage in stages)
        yield both(row, label=index.label, **dict(zip(columns, values, strict=True)))


def stress(result: Plain) -> Iterator[Text]:
    if not (found := result["stress"]):
        if result["record"]["duration_s"] >= STRESS_FROM_S and not result["functional_test"]:
            yield _NO_STRESS.format(reason=sentence(result, result["withheld"]["stress"]))
        return
    episodes = found["episodes"]
    yield _EPISODES.format(count=len(episodes), rate=found["per_hour"])
    for one in episodes[:MOST_LISTED]:
        times = {"onset": clock(one["onset_s"]), "length": clock(one["end_s"] - one["onset_s"])}
        rates = {"before": one["hr_before"], "after": one["hr_after"]}
        yield _EPISODE.format(**times, **rates, tp=one["tp_ratio"], balance=one["lf_hf_ratio"])
    if len(episodes) > MOST_LISTED:
        yield _MORE.format(count=len(episodes) - MOST_LISTED)
    yield sentence(result, found["limits"])


def synchronization(result: Plain) -> Iterator[Text]:
    if found := result["synchronization"]:
        yield _SYNCHRONIZATION.format(s=found["s"], p=found["p"])
        yield from (sentence(result, words) for words in (found["finding"], *found["cautions"], found["limits"]))
    elif (reason := result["withheld"]["synchronization"]) not in (NO_WAVE.en, TOO_SHORT.en) and not result[
        "functional_test"
    ]:
        yield _NO_SYNCHRONIZATION.format(reason=sentence(result, reason))
