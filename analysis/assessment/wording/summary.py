"""The verdict in words: its headline, and one paragraph on tone, strain, reserve, a test's reaction and the advice.

PARS counts departures in either direction, so a step's name, which speaks of strain, heads the verdict only where the
tone and the profile bear it out. The bands of the percentiles and all advice beyond the three zones' are ours.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from analysis.assessment.ladder import HIGHEST_GREEN
from analysis.assessment.profile import LOW_RESERVE_PERCENTILE
from analysis.assessment.wording.cautions import CAUTIONS
from analysis.assessment.wording.ladder import ADVICE, BORDERLINE, LADDER, PARASYMPATHETIC
from analysis.result_json import DrugEffect, ParsJson, ProfileJson, ReferenceJson, ResultJson, Scale, ScaleScoreJson
from analysis.text import Text

REDUCED, BELOW_AVERAGE, ABOVE_AVERAGE, RAISED = 10.0, 25.0, 75.0, 90.0

_CALM = Text("parasympathetic predominance", "преобладание парасимпатических влияний")
_SLOWED = Text("slow pulse on a drug that slows the heart", "редкий пульс на фоне пульсурежающего препарата")
_NORM_WITH = Text("regulation within the norm, {what}", "регуляция в пределах нормы, {what}")
_STRAIN_RAISED = Text("strain raised", "напряжение повышено")
_RESERVE_REDUCED = Text("reserve reduced", "резерв снижен")
_SMALL_DEPARTURES = Text("with small departures", "с небольшими отклонениями")
_LOW_RESERVE = Text("reduced reserve of regulation", "снижение резерва регуляции")
_DEPARTURE = Text("marked departure from the usual regulation", "выраженное отклонение регуляции от обычной")

_TONE = Text("Autonomic tone: {tone}.", "Вегетативный тонус: {tone}.")
_FIXED_TONE = Text("Autonomic tone on the fixed scale: {tone}.", "Вегетативный тонус по фиксированной шкале: {tone}.")
_TONES = {
    +2: Text("markedly sympathicotonic", "выраженная симпатикотония"),
    +1: Text("moderately sympathicotonic", "умеренная симпатикотония"),
    0: Text("normotonic", "нормотония"),
    -1: Text("moderately vagotonic", "умеренная ваготония"),
    -2: Text("markedly vagotonic", "выраженная ваготония"),
}
_LEANING = Text(
    "Autonomic tone: normotonic, with a parasympathetic shift that shows in {sign}.",
    "Вегетативный тонус: нормотония с парасимпатическим сдвигом, который проявляется {sign}.",
)
_SLOW_PULSE = Text("the slow pulse", "редким пульсом")
_HIGH_VARIABILITY = Text("the high variability of the rhythm", "высокой вариабельностью ритма")

_PROFILE = Text(
    "For this age and sex, strain is {strain} (percentile {strain_rank}) and the reserve is {reserve} "
    "(percentile {reserve_rank}).",
    "С учётом возраста и пола напряжение регуляторных систем {strain} (процентиль {strain_rank}), "
    "функциональный резерв {reserve} (процентиль {reserve_rank}).",
)
_STRAIN_EDGES = (REDUCED, ABOVE_AVERAGE, RAISED, 97.5)
_STRAINS = (
    Text("low", "низкое"),
    Text("usual", "обычное"),
    Text("above average", "выше среднего"),
    Text("raised", "повышено"),
    Text("high", "высокое"),
)
_RESERVE_EDGES = (LOW_RESERVE_PERCENTILE, REDUCED, BELOW_AVERAGE, RAISED)
_RESERVES = (
    Text("low", "низкий"),
    Text("reduced", "снижен"),
    Text("below average", "ниже среднего"),
    Text("preserved", "сохранён"),
    Text("high", "высокий"),
)
_RELATIVELY_WEAK = Text(
    "The vasomotor waves are weak only in relation to the other waves or to the pulse.",
    "Вазомоторные волны ослаблены лишь относительно других волн или частоты пульса.",
)
_FIXED_SCALE = Text(
    "The light follows the fixed scale, which takes no account of age.",
    "Зона определена по шкале с фиксированными порогами, которая возраст не учитывает.",
)
_TRAINED = Text(
    "Without complaints or medication, such a picture is usual in trained people.",
    "В отсутствие жалоб и приёма лекарств такая картина характерна для тренированных людей.",
)
_SLOWING = Text(
    "The medication names a drug that slows the heart: it may account for the slow pulse, and may hide strain.",
    "Редкий пульс может объясняться приёмом урежающего его препарата; оценка напряжения может быть занижена.",
)
_SLOWING_UNSEEN = Text(
    "The medication names a drug that slows the heart, so strain may be understated.",
    "На фоне приёма препарата, урежающего пульс, оценка напряжения может быть занижена.",
)
_SPEEDING = Text(
    "The medication names a drug that can speed the heart: it may account for the fast pulse, and overstate strain.",
    "Частый пульс может объясняться приёмом учащающего его препарата; оценка напряжения может быть завышена.",
)
_SPEEDING_UNSEEN = Text(
    "The medication names a drug that can speed the heart, so strain may be overstated.",
    "На фоне приёма препарата, учащающего пульс, оценка напряжения может быть завышена.",
)
_BOTH_DRUGS = Text(
    "The medication names drugs that slow and that speed the heart, so the pulse and the strain are hard to read.",
    "На фоне приёма и урежающих, и учащающих пульс препаратов оценка пульса и напряжения затруднена.",
)
_REACTION = Text("{name}. {reaction}", "{name}. {reaction}")
_STOPPED = Text("The test was stopped early.", "Проба прервана.")

_BESIDE_A_WARNING = Text(
    "PARS itself calls for no measures, but the warning on this page does.",
    "По значению ПАРС специальные меры не нужны, но обратите внимание на предупреждение на этой странице.",
)
_GREEN_WITH_LOW_RESERVE = Text(
    "Few healthy people have so low a reserve: despite the green light, review the history and repeat the recording.",
    "Столь низкий резерв у здоровых людей редок: несмотря на зелёную зону, рекомендуется уточнить анамнез и "
    "повторить запись.",
)
_WELL_AT_REST = Text(
    "No special preventive measures are needed on the resting result.",
    "По данным фоновой записи специальные профилактические мероприятия не требуются.",
)
_LOW_RESERVE_TOO = Text(
    "Few healthy people have so low a reserve: review the history too.",
    "Столь низкий резерв у здоровых людей редок, поэтому следует также уточнить анамнез.",
)
_CALM_RED = Text(
    "The red light comes from parasympathetic predominance.",
    "Красная зона обусловлена преобладанием парасимпатических влияний.",
)
_CALM_ADVICE = Text(
    "The yellow light comes from parasympathetic predominance. Ask about sport, drugs, dizziness and fainting; "
    "with such complaints, or with no explanation, take an ECG.",
    "Жёлтая зона обусловлена преобладанием парасимпатических влияний. Рекомендуется расспросить о занятиях спортом, "
    "лекарствах, головокружении и обмороках; при жалобах или неясной причине — снять ЭКГ.",
)
_SLOWED_ADVICE = Text(
    "Show the result to the physician who prescribed the drug; with dizziness or fainting, take an ECG.",
    "Рекомендуется показать результат врачу, назначившему препарат; при головокружении или обмороках — снять ЭКГ.",
)
_KEEP_THE_DRUG = Text(
    "Do not change the treatment on this result alone.", "Менять лечение только по этому результату не следует."
)
_CHILD_ADVICE = Text(
    "Review sleep, schoolwork and exercise with a paediatrician, then repeat the recording.",
    "Рекомендуется обсудить с педиатром режим сна, учёбы и физических нагрузок, затем повторить обследование.",
)
_CLASS_BESIDE_A_WARNING = Text(
    "The class itself calls for no measures, but the warning or next step on this page still applies.",
    "Сам класс специальных мер не требует, но предупреждение или указание на этой странице остаётся в силе.",
)
_ECG_IF_FAINT = Text("With dizziness or fainting, take an ECG.", "При головокружении или обмороках — снять ЭКГ.")
_REFERENCE = Text(
    "Compared with the clinic's own reference “{name}”, version {version} ({people} people).",
    "Использованы собственные нормы организации «{name}», версия {version} (обследуемых в выборке: {people}).",
)
_UNNAMED_REFERENCE = Text(
    "Compared with an own reference ({people} people).", "Использованы собственные нормы (обследуемых: {people})."
)
_BORDERLINE_RED = Text(
    "Borderline result: a repeat may well be milder. Repeat the recording, but do not put off the work-up.",
    "Пограничный результат: повторная запись может оказаться лучше. Повторите её, не откладывая обращения к врачу.",
)
NOISE_FLOOR = Text(
    "Borderline result: the variability is close to the pulse sensor's own noise, and the true zone may be graver. "
    "Repeat the recording with an ECG.",
    "Пограничный результат: вариабельность ритма близка к собственному шуму датчика пульса, и истинная зона может "
    "быть хуже. Повторите запись по ЭКГ.",
)


@dataclass(frozen=True)
class Summary:
    """The words of one verdict.

    A result from before the profile has `None` for its drugs. It keeps the words that it may have been signed with.
    """

    pars: ParsJson
    profile: ProfileJson | None = None
    drug_effects: Sequence[DrugEffect] | None = None
    reaction: tuple[Text, ...] = ()
    is_child: bool = False
    has_warning: bool = False
    """Whether something that PARS does not count calls for a physician."""
    final_class: str = ""
    """The zone that a physician set."""
    own_advice: Text | None = None
    """The clinic's advice for the final class, or else for the computed zone."""

    @property
    def is_overruled(self) -> bool:
        return self.final_class not in ("", self.pars["zone"])

    @property
    def headline(self) -> Text:
        score, side = self.pars["score"], self._side
        if self.drug_effects is None:
            return LADDER[score].name
        is_reduced = self.profile is not None and self.profile["reserve"] < REDUCED
        if score < HIGHEST_GREEN:
            if is_reduced:
                return _NORM_WITH.format(what=_RESERVE_REDUCED)
            if self.profile and self.profile["strain"] >= RAISED:
                return _NORM_WITH.format(what=_STRAIN_RAISED)
            is_calm = score > 1 and side == "calm" and not self._is_slowed
            return _NORM_WITH.format(what=_CALM) if is_calm else LADDER[score].name
        if side == "strain" or (side == "mixed" and self.pars["zone"] == "red"):
            return LADDER[score].name
        if self._is_slowed:
            return _SLOWED
        if side == "calm":
            return _CALM
        if score == HIGHEST_GREEN:
            return _NORM_WITH.format(what=_RESERVE_REDUCED if is_reduced else _SMALL_DEPARTURES)
        return _LOW_RESERVE if is_reduced else _DEPARTURE

    @property
    def findings(self) -> tuple[Text, ...]:
        """The paragraph up to the advice."""
        return self.reaction if self.drug_effects is None else (*self._rest(), *self.reaction)

    @property
    def advice(self) -> tuple[Text, ...]:
        """The advice of the class, then whatever this result adds to it for safety's sake.

        Green advice says that all is well, so neither ours nor the clinic's is given beside a warning.
        """
        if self.is_overruled:
            return self._overruled_advice
        zone, computed = self.pars["zone"], self._computed_advice
        particular = tuple(sentence for sentence in computed if sentence not in (ADVICE[zone], _WELL_AT_REST))
        return (self.own_advice, *particular) if self.own_advice and not (zone == "green" and particular) else computed

    @property
    def _overruled_advice(self) -> tuple[Text, ...]:
        """The advice under a class other than the computed one, without the sentences that name or follow the light."""
        is_low = self.profile is not None and self.profile["reserve"] < LOW_RESERVE_PERCENTILE
        is_warned = self.has_warning or is_low or bool(self.pars.get("zone_without_noise"))
        advice = list(_class_advice(self.final_class, self.own_advice, is_warned=is_warned, is_child=self.is_child))
        if is_low:
            advice.append(_LOW_RESERVE_TOO)
        if self.pars["zone"] != "green" and (self._side == "calm" or self._is_slowed):
            advice.append(_ECG_IF_FAINT)
        return (*advice, _KEEP_THE_DRUG) if self.drug_effects else tuple(advice)

    @property
    def _computed_advice(self) -> tuple[Text, ...]:
        zone = self.pars["zone"]
        if zone == "green":
            warned = (_BESIDE_A_WARNING,) if self.has_warning or self.pars.get("zone_without_noise") else ()
            low = (_GREEN_WITH_LOW_RESERVE,) if hides_low_reserve(self.pars, self.profile) else ()
            return (*low, *warned) or (_WELL_AT_REST if self.reaction else ADVICE[zone],)
        if self.drug_effects is None:
            return (ADVICE[zone],)
        is_slowed, is_calm = self._is_slowed and self._side != "strain", self._side == "calm"
        if zone == "red":
            advice = [_CALM_RED, ADVICE[zone]] if is_calm and not is_slowed else [ADVICE[zone]]
        elif is_slowed or is_calm:
            advice = [_SLOWED_ADVICE if is_slowed else _CALM_ADVICE]
            if self.profile and self.profile["reserve"] < LOW_RESERVE_PERCENTILE:
                advice.append(_LOW_RESERVE_TOO)
        else:
            advice = [_CHILD_ADVICE if self.is_child else ADVICE[zone]]
        return (*advice, _KEEP_THE_DRUG) if self.drug_effects else tuple(advice)

    @property
    def remarks(self) -> tuple[Text, ...]:
        """What qualifies the zone. A physician's other class settles a borderline one, but not a noisy sensor."""
        if self.is_overruled:
            return (NOISE_FLOOR,) if self.pars.get("zone_without_noise") else ()
        if self.drug_effects is None:
            is_calm = self._leading["parasympathetic"] and self.pars["score"] > 1
            return (BORDERLINE,) * self.pars["borderline"] + (PARASYMPATHETIC,) * is_calm
        if self.pars.get("zone_without_noise"):
            return (NOISE_FLOOR,)
        if not self.pars["borderline"]:
            return ()
        return (_BORDERLINE_RED if self.pars["zone"] == "red" else BORDERLINE,)

    @property
    def _leading(self) -> ScaleScoreJson:
        leading = self.pars[self.pars["scale"]]
        assert leading is not None
        return leading

    @property
    def _side(self) -> Literal["strain", "calm", "mixed"]:
        """The side on which the criteria, the tone and the profile agree."""
        criteria = self._leading["criteria"]
        # On the fixed scale every criterion is negative on the calm side.
        is_calm = sum(criteria.values()) < 0 if self.pars["scale"] == "fixed" else self._leading["parasympathetic"]
        is_strained = self.profile["strain"] >= ABOVE_AVERAGE if self.profile else not is_calm
        if is_calm:
            # Strong slow waves alone, or beside a fast pulse, show no parasympathetic predominance.
            is_borne_out = max(criteria["A"], criteria["C"]) <= 0 and min(criteria[letter] for letter in "ABC") < 0
            return "calm" if is_borne_out and not is_strained else "mixed"
        return "strain" if criteria["C"] >= 0 and is_strained else "mixed"

    @property
    def _is_slowed(self) -> bool:
        return "slows" in (self.drug_effects or ()) and self._leading["criteria"]["A"] < 0

    def _rest(self) -> Iterator[Text]:
        criteria, profile = self._leading["criteria"], self.profile
        is_calm = self._side == "calm" and self.pars["score"] > 1 and not self._is_slowed
        if is_calm and criteria["C"] == 0:
            sign = _SLOW_PULSE if criteria["A"] < 0 else _HIGH_VARIABILITY
            yield _LEANING.format(sign=sign)
        else:
            yield (_FIXED_TONE if self.pars["scale"] == "fixed" else _TONE).format(tone=_TONES[criteria["C"]])
        if profile:
            yield _PROFILE.format(
                strain=_STRAINS[bisect_right(_STRAIN_EDGES, profile["strain"])],
                strain_rank=percentile_text(profile["strain"]),
                reserve=_RESERVES[bisect_right(_RESERVE_EDGES, profile["reserve"])],
                reserve_rank=percentile_text(profile["reserve"]),
            )
            adjusted = self.pars["adjusted"]
            if profile["reserve"] < REDUCED and adjusted and adjusted["criteria"]["D"] >= 0:
                yield _RELATIVELY_WEAK
            if self.pars["scale"] == "fixed" and not self.is_overruled:
                yield _FIXED_SCALE
        drugs, is_red = set(self.drug_effects or ()), "red" in (self.pars["zone"], self.final_class)
        if len(drugs) > 1:
            yield _BOTH_DRUGS
        elif "slows" in drugs:
            yield _SLOWING if criteria["A"] < 0 else _SLOWING_UNSEEN
        elif "speeds" in drugs:
            yield _SPEEDING if criteria["A"] > 0 else _SPEEDING_UNSEEN
        elif is_calm and not is_red and profile and profile["reserve"] >= BELOW_AVERAGE:
            yield _TRAINED


def _class_advice(zone: str, own: Text | None, *, is_warned: bool, is_child: bool) -> tuple[Text, ...]:
    if zone == "green" and is_warned:
        return (_CLASS_BESIDE_A_WARNING,)
    if zone == "yellow" and is_child:
        return (own, _CHILD_ADVICE) if own else (_CHILD_ADVICE,)
    return (own or ADVICE[zone],)


def advice_sentences(
    result: ResultJson, final_class: str = "", own_advice: Text | None = None, *, has_other_warning: bool = False
) -> tuple[Text, ...]:
    """Return the advice for a result under a physician's class, if any, and the clinic's own advice for that class.

    Alerts and the next step of a withheld result are not among them. With no PARS and no class there is no advice.
    """
    if result["pars"]:
        return summarize(result, final_class, own_advice, has_other_warning=has_other_warning).advice
    if not final_class:
        return ()
    # Only a long record lacks PARS with nothing wrong, and so with no next step.
    is_warned = has_other_warning or holds_warning(result) or result["obstacles"] != ["ambulatory"]
    return _class_advice(final_class, own_advice, is_warned=is_warned, is_child=result.get("provisional", False))


def summarize(
    result: ResultJson, final_class: str = "", own_advice: Text | None = None, *, has_other_warning: bool = False
) -> Summary:
    """Return the words of a result that has a PARS. `has_other_warning` tells of one that the result does not hold."""
    assert result["pars"] is not None
    reaction: tuple[Text, ...] = ()
    if test := result.get("functional_test"):
        russian = result["translations"]["ru"]
        name, found = (Text(english, russian.get(english, english)) for english in (test["name"], test["reaction"]))
        told = Text(f"{_STOPPED.en} {found.en}", f"{_STOPPED.ru} {found.ru}") if test["aborted"] else found
        reaction = (_REACTION.format(name=name, reaction=told),)
    return Summary(
        result["pars"],
        result.get("profile"),
        result.get("drug_effects"),
        reaction,
        result.get("provisional", False),
        has_other_warning or holds_warning(result),
        final_class,
        own_advice,
    )


def scale_used(result: ResultJson, scale: Scale | None = None) -> str:
    """Return the key in `USED_SCALE_NAMES` of a scale, by default the leading one. It is empty without a PARS."""
    if not result["pars"]:
        return ""
    if (scale or result["pars"]["scale"]) == "fixed":
        return "fixed"
    return "own" if result.get("reference") else "provisional" if result.get("provisional") else "adjusted"


def named_reference(reference: ReferenceJson) -> Text:
    sentence = _REFERENCE if reference["name"] else _UNNAMED_REFERENCE
    return sentence.format(name=reference["name"], version=reference["version"], people=reference["people"])


def holds_warning(result: ResultJson) -> bool:
    """Return whether the result holds something that PARS does not count, and that calls for a physician."""
    quality, test, long_term = result["quality"], result.get("functional_test"), result["long_term"]
    task_force = long_term["task_force"] if long_term else None
    is_depressed = task_force and task_force["depression"] != "none"
    found = quality["alerts"] or quality["elsewhere"] or (test and test["needs_attention"]) or is_depressed
    return bool(found) or CAUTIONS["pressure"].en in result["cautions"]


def hides_low_reserve(pars: ParsJson, profile: ProfileJson | None) -> bool:
    return pars["zone"] == "green" and profile is not None and profile["reserve"] < LOW_RESERVE_PERCENTILE


def percentile_text(percentile: float) -> str:
    """Return a percentile as a whole number. The tails are "<1" and ">99": the norms cannot tell them apart."""
    rounded = round(percentile)
    return "<1" if rounded < 1 else ">99" if rounded > 99 else str(rounded)
