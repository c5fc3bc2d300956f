"""`analyze_stress`, which finds a record's stress episodes and its trajectory of reserve and strain."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Marks
from analysis.assessment.suitability import require_no_rhythm_flags, require_regular
from analysis.cleaning import Cleaned, is_ambulatory
from analysis.cleaning.fragment import five_minute_parts
from analysis.dynamics.stress.episodes import Episode, find_episodes
from analysis.dynamics.stress.sliding import STEP_S, WINDOW_S, sliding_spectrum
from analysis.dynamics.stress.trajectory import Trajectory, trajectory_of_segments, trajectory_of_sitting
from analysis.indices import Beats
from analysis.indices.length import TOO_SHORT, length_in_words
from analysis.indices.undefined import require
from analysis.inputs import Circumstances, Edits
from analysis.long_term.trends import Trends
from analysis.record import Mark, Record
from analysis.text import Text

SHORTEST_S = 600
_LENGTH_TOLERANCE_S = 5  # Ten minutes of signal hold a little less than that of intervals.
_MIN_WINDOWS = 20

LIMITS = Text(
    "An experimental method. It finds abrupt autonomic reactions and cannot tell stress from standing up, exertion or "
    "waking. It was checked on people standing up, which is only a stand-in for acute stress. Healthy people have "
    "about one episode an hour at rest, and about four in daily life.",
    "Экспериментальный метод. Он выявляет резкие вегетативные реакции и не отличает стресс от вставания, физической "
    "нагрузки или пробуждения. Метод проверен на переходе в положение стоя, который лишь моделирует острый стресс. "
    "У здоровых людей бывает около одного эпизода в час в покое и около четырёх в повседневной жизни.",
)
_TOO_SHORT = TOO_SHORT.format(needed=length_in_words(SHORTEST_S))
_TOO_LITTLE = Text(
    "The record holds too little unbroken sinus rhythm to look for episodes.",
    "В записи слишком мало непрерывного синусового ритма для поиска эпизодов.",
)


@dataclass(frozen=True)
class Stress:
    onsets_s: tuple[float, ...]
    episodes: tuple[Episode, ...]
    searched_s: float
    """The time that had enough sinus rhythm to be searched."""
    per_hour: float
    share_pct: float
    """The part of the record that the episodes take."""
    trajectory: Trajectory
    limits: Text = LIMITS


def is_long_enough(duration_s: float) -> bool:
    """Whether a record of this length is searched for stress episodes."""
    return duration_s >= SHORTEST_S - _LENGTH_TOLERANCE_S


def analyze_stress(
    record: Record, cleaned: Cleaned, circumstances: Circumstances, edits: Edits, trends: Trends | None
) -> Stress:
    """Find the stress episodes and the trajectory.

    Raises `UndefinedError` where the record cannot support it. `trends` are an ambulatory record's segments.
    """
    require(is_long_enough(record.duration_s), _TOO_SHORT)
    require_no_rhythm_flags(circumstances)
    if not is_ambulatory(record):
        require_regular(cleaned.quality)
    beats = Beats.of(record, cleaned.marks if edits.sinus_confirmed else _without_irregular(record, cleaned))
    spectrum = sliding_spectrum(beats, 0, record.duration_s)
    windows = int(np.count_nonzero(~np.isnan(spectrum.tp)))
    require(windows >= _MIN_WINDOWS, _TOO_LITTLE)
    episodes = find_episodes(beats, spectrum)
    searched_s = min(record.duration_s, float(windows * STEP_S + WINDOW_S))
    if trends:
        trajectory = trajectory_of_segments(trends, sinus_confirmed=edits.sinus_confirmed)
    else:
        is_sinus = cleaned.quality.rhythm == "sinus" or edits.sinus_confirmed
        trajectory = trajectory_of_sitting(beats) if is_sinus and not is_ambulatory(record) else Trajectory()
    return Stress(
        onsets_s=tuple(episode.onset_s for episode in episodes),
        episodes=episodes,
        searched_s=searched_s,
        per_hour=3600 * len(episodes) / searched_s,
        share_pct=100 * sum(episode.end_s - episode.onset_s for episode in episodes) / record.duration_s,
        trajectory=trajectory,
    )


def _without_irregular(record: Record, cleaned: Cleaned) -> Marks:
    """Return the marks with every irregular five minutes left out.

    The start of fibrillation looks like an episode. What follows the last whole five minutes goes with them.
    """
    if "irregular" not in cleaned.rhythms:
        return cleaned.marks
    marks, parts = cleaned.marks.copy(), five_minute_parts(record)
    parts[-1] = slice(parts[-1].start, None)
    for part, rhythm in zip(parts, cleaned.rhythms, strict=True):
        if rhythm == "irregular":
            marks[part] = Mark.ARTEFACT
    return marks
