"""Fleishman's test: VLF power through mental arithmetic and hyperventilation."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.dynamics.functional.measure import NOT_REACHED, TOO_MANY_LOST, AgeAndNorms, Interpretation, Measure
from analysis.dynamics.functional.stages import StagedBeats, StageResult, share_of
from analysis.indices import Beats
from analysis.indices.entry import MS2
from analysis.indices.guidelines_spectrum import power
from analysis.indices.length import require_length
from analysis.indices.undefined import UndefinedError
from analysis.text import Text

SEGMENT_S, SHORTEST_SEGMENT_S = 180, 170
CLEAR_CHANGE = 1.5
"""The factor by which VLF must change to count as a reaction (ours).

It moves by as much from one resting piece to the next.
"""
LOADS = ("arithmetic", "hyperventilation")

_NAME = Text("VLF: {stage}", "VLF: {stage}")
_USUAL = Text("{low:.0f}–{high:.0f}", "{low:.0f}–{high:.0f}")
_ONE_SEGMENT = Text(
    "From a single three-minute segment, so only a rough guide.",
    "По одному трёхминутному отрезку, поэтому значение ориентировочное.",
)
_NO_NORM = Text("VLF at rest cannot be compared with a norm.", "Мощность VLF в покое нельзя сопоставить с нормой.")
_USUAL_LEVEL = Text("VLF at rest is usual for this age and sex.", "Мощность VLF в покое соответствует возрасту и полу.")
_DEFICIT = Text(
    "VLF at rest is low: an energy deficit in Fleishman's terms.",
    "Мощность VLF в покое снижена: энергодефицитное состояние по Флейшману.",
)
_HYPERADAPTIVE = Text(
    "VLF at rest is high: a hyperadaptive state in Fleishman's terms.",
    "Мощность VLF в покое повышена: гиперадаптивное состояние по Флейшману.",
)
_RISES = Text(
    "{stage}: VLF rises, a hyperadaptive reaction.", "{stage}: мощность VLF возрастает, гиперадаптивная реакция."
)
_FALLS = Text(
    "{stage}: VLF falls, a load energy deficit.", "{stage}: мощность VLF снижается, нагрузочный энергодефицит."
)
_STAYS = Text("{stage}: no clear change in VLF.", "{stage}: мощность VLF существенно не меняется.")


def read_fleishman(staged: StagedBeats, stages: Sequence[StageResult], person: AgeAndNorms) -> Interpretation:
    found = [_vlf(staged, stage) for stage in stages]
    rest, level = _grade_resting_vlf(found[0][0], person)
    sentences = [level]
    for stage, (_, share) in zip(stages, found, strict=True):
        if stage.key in LOADS and share is not None:
            sentence = _RISES if share >= CLEAR_CHANGE else _FALLS if share <= 1 / CLEAR_CHANGE else _STAYS
            sentences.append(sentence.format(stage=stage.name))
    unreached = (_measure(stage.key, stage.name).of(None, NOT_REACHED) for stage in staged.unreached)
    return Interpretation((rest, *(measure for measure, _ in found[1:]), *unreached), tuple(sentences))


def _measure(key: str, name: Text) -> Measure:
    return Measure(f"vlf_{key}", _NAME.format(stage=name), MS2, 0)


def _vlf(staged: StagedBeats, stage: StageResult) -> tuple[Measure, float | None]:
    """The stage's VLF, and its ratio to that of an equal piece of the baseline."""
    measure = _measure(stage.key, stage.name)
    if (whole := stage.indices["vlf"]) is not None:
        return measure.of(whole), share_of(whole, stage.baseline["vlf"])
    length_s = min(SEGMENT_S, stage.end_s - stage.start_s)
    # A stage that was cut short would give a segment that reaches back into its transient.
    transient_s = staged.spans[stage.key].stage.transient_s if staged.stopped_in == stage.key else 0
    if stage.end_s - stage.start_s - transient_s < SHORTEST_SEGMENT_S:
        return measure.of(None, NOT_REACHED), None
    value = _segment_vlf(staged.between(stage.end_s - length_s, stage.end_s))
    remark = TOO_MANY_LOST if value is None else _ONE_SEGMENT
    return replace(measure, value=value, remark=remark), share_of(value, _segment_vlf(staged.baseline(length_s)))


def _segment_vlf(beats: Beats) -> float | None:
    try:
        require_length(beats, SHORTEST_SEGMENT_S - 5)
        return power(beats, "vlf")
    except UndefinedError:
        return None


def _grade_resting_vlf(measure: Measure, person: AgeAndNorms) -> tuple[Measure, Text]:
    """Grade resting VLF against the 10th and 90th percentiles, which are our limits.

    A fifth of healthy people lie beyond them, so that is only borderline.
    """
    norm = (person.norms or {}).get("vlf")
    if norm is None or measure.value is None:
        return measure, _NO_NORM
    level = _DEFICIT if measure.value < norm.p10 else _HYPERADAPTIVE if measure.value > norm.p90 else _USUAL_LEVEL
    usual = _USUAL.format(low=norm.p10, high=norm.p90)
    return replace(measure, norm=usual, grade="normal" if level is _USUAL_LEVEL else "borderline"), level
