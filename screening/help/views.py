"""The role guides, the pages generated from the index catalogue, and the self-test.

They hold nobody's data, so all but the self-test are open to anyone.
"""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString
from markdown_it import MarkdownIt

from analysis import simulation
from analysis.assessment import wording
from analysis.delineation.wording import ONE_LEAD, WAVE_MEASURES
from analysis.indices import CATALOGUE, FAMILIES
from patients.access import StaffRequest, require_role
from patients.roles import Role
from screening.config.rendering import PACKAGE_DIR
from screening.report.tables import IndexRow

# A wheel carries the guides inside the package; a checkout has them in the manual.
GUIDES = PACKAGE_DIR / "guides" if (PACKAGE_DIR / "guides").is_dir() else PACKAGE_DIR.parent / "docs" / "guides"


def contents(request: HttpRequest) -> HttpResponse:
    context = {"families": FAMILIES, "steps": wording.LADDER.values(), "not_a_diagnosis": wording.NOT_A_DIAGNOSIS}
    waves = {"wave_measures": WAVE_MEASURES.values(), "one_lead": ONE_LEAD}
    return render(request, "help/contents.html", context | waves | {"roles": Role.choices})


def guide(request: HttpRequest, role: str) -> HttpResponse:
    if role not in Role.values:
        raise Http404
    text = (GUIDES / f"{role}.{request.LANGUAGE_CODE}.md").read_text(encoding="utf-8")
    return render(request, "help/guide.html", {"guide": SafeString(MarkdownIt("js-default").render(text))})


def index(request: HttpRequest, key: str) -> HttpResponse:
    if key not in CATALOGUE:
        raise Http404
    entry = CATALOGUE[key]
    return render(
        request, "help/index.html", {"index": entry, "range": IndexRow(entry, None, None, "").guideline_range}
    )


@require_role(*Role)
def self_test(request: StaffRequest) -> HttpResponse:
    """Run the analysis's self-test and show its checks. It takes seconds of the processor, so it is for staff only."""
    checks = simulation.self_test()
    return render(request, "help/self_test.html", {"checks": checks, "failed": sum(not c.passed for c in checks)})
