"""R reads the exported table, applies the study's stated rules by itself, and gets the figures on the study's page."""

import re

import numpy as np
import pytest

from patients.models import Department
from tests.clinic.clinic import as_file, rr_file
from tests.r_scripts import needs_r, run_r
from tests.studies.studying import StudyPage, examine, join
from tests.table.exporting import call, content_of

INDICES = ["hr", "sdnn", "pnn50", "mo", "si", "tp"]
VISITS = ["до", "после", "через год"]
DESIGNS = {
    "Mann-Whitney": ("group", ["контроль", "шахтёры"]),
    "Kruskal-Wallis": ("department", ["Цех 1", "Цех 2", "Цех 3"]),
    "Wilcoxon": ("visit", VISITS[:2]),
    "Friedman": ("visit", VISITS),
}
READERS = {
    "csv": 'read.csv(path, encoding = "UTF-8", na.strings = "")',
    "sav": 'as.data.frame(haven::zap_labels(haven::read_sav(path, encoding = "UTF-8")))',
}
STUDY = """
study <- function(by, levels, paired) {
  d <- all[all$grade != unusable & all[[by]] %in% levels, ]
  d <- d[order(d$recorded_at), ]
  d <- d[!duplicated(d[c("pseudonym", by)]), ]
  d <- d[order(d$pseudonym), ]
  two <- function(a, b) {
    steps <- if (paired) round(b - a, 9) else outer(b, a, "-")
    test <- if (paired) wilcox.test(steps, conf.int = TRUE) else wilcox.test(round(b, 9), round(a, 9), conf.int = TRUE)
    if (paired) { steps <- outer(steps[steps != 0], steps[steps != 0], "+") / 2; steps <- steps[!lower.tri(steps)] }
    c(median(steps), test$conf.int, test$statistic, test$p.value)
  }
  show <- function(rows) for (i in seq_len(nrow(rows))) cat(sprintf("%.17g", rows[i, ]), "\\n")
  with_holm <- function(rows) { rows <- do.call(rbind, rows); cbind(rows, p.adjust(rows[, ncol(rows)], "holm")) }
  samples <- lapply(strsplit(indices, " ")[[1]], function(index) {
    e <- d[!is.na(d[[index]]), ]
    if (paired) e <- e[table(e$pseudonym)[e$pseudonym] == length(levels), ]
    split(e[[index]], factor(e[[by]], levels))
  })
  show(with_holm(lapply(samples, function(s) {
    medians <- sapply(s, quantile, c(0.5, 0.25, 0.75))
    if (length(s) == 2) return(c(medians, two(s[[1]], s[[2]])))
    test <- if (paired) friedman.test(round(do.call(cbind, s), 9)) else kruskal.test(lapply(s, round, 9))
    c(medians, test$statistic, test$p.value)
  })))
  if (length(levels) > 2) for (s in samples) {
    show(with_holm(combn(length(s), 2, function(pair) two(s[[pair[1]]], s[[pair[2]]]), simplify = FALSE)))
  }
}
"""


@pytest.fixture
def cohort(clinic):
    """Three visits of 27 people, of whom one missed a visit, one has an unusable record, and one a short one."""
    random = np.random.default_rng(5)
    shops = [Department.objects.create(employer=clinic.employer, name=f"Цех {number}") for number in (1, 2, 3)]
    odd = {(0, 1): as_file([800] * 400), (1, 0): rr_file(duration_s=100)}
    for number in range(27):
        person = clinic.register(f"Работник{number}", employer=clinic.employer, department=shops[number % 3])
        join(clinic, person, ["контроль", "шахтёры"][number % 2])
        for place, visit in enumerate(VISITS[: 2 if number == 2 else 3]):
            hr = random.normal(66 + 5 * (number % 2) + 2 * place, 6)
            examine(clinic, person, hr, visit=visit, month=place + 1, content=odd.get((number, place)))


def printed(page):
    """The figures of each row that R is asked for: all but r, the overall effect and n."""
    header, *main = page.table(1)
    if "r" in header:
        rows = [[*row[1:4], *row[5:]] for row in main]
    else:
        rows = [[*row[1:-4], *row[-3:]] for row in main] + [[row[2], *row[4:]] for row in page.table(2)[1:]]
    return [re.findall(r"[<>]?-?[\d.]+", re.sub(r"\(n = \d+\)", "", " ".join(row)).replace("−", "-")) for row in rows]


def agrees(shown, exact):
    if shown[0] in "<>":
        return exact < float(shown[1:]) if shown[0] == "<" else exact > float(shown[1:])
    # R's search for an approximate interval stops within 0.0001.
    return abs(float(shown) - exact) <= 0.5 * 10 ** -len(shown.partition(".")[2]) + 2e-4


@needs_r
def test_r_reproduces_each_design_from_the_csv_and_the_sav(clinic, cohort, tmp_path):
    pages = [StudyPage(clinic, by=by, level=levels, index=INDICES) for by, levels in DESIGNS.values()]
    shown = [row for page in pages for row in printed(page)]
    assert len(shown) == len(INDICES) * (1 + 4 + 1 + 4)
    calls = [f"study('{by}', c{tuple(levels)}, {str(by == 'visit').upper()})" for by, levels in DESIGNS.values()]
    for format, reader in READERS.items():
        path = tmp_path / f"table.{format}"
        path.write_bytes(content_of(call(clinic, "ru", format=format)))
        script = "\n".join([f"all <- {reader}", STUDY, *calls])
        unusable = {"csv": "unusable", "sav": "3"}[format]
        lines = run_r(script, path=path, indices=" ".join(INDICES), unusable=unusable)
        for row, line in zip(shown, lines, strict=True):
            assert all(agrees(one, float(other)) for one, other in zip(row, line.split(), strict=True)), (row, line)
