"""The clinic's tags: listing, renaming and deleting them."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.concurrency import revision_token
from patients.models import Action
from patients.roles import CLINICAL
from patients.text_folding import fold
from screening.tags.forms import TagNameField
from screening.tags.models import Tag


def _counted(request: StaffRequest) -> QuerySet[Tag]:
    # A tag is on people or on examinations, never both, so the two joins do not multiply.
    return Tag.objects.visible_to(request.staff).annotate(uses=Count("people") + Count("examinations"))


def _token(tag: Tag) -> str:
    return revision_token(tag.uses, tag.name)  # type: ignore[attr-defined]


@require_role(*CLINICAL)
def tags(request: StaffRequest) -> HttpResponse:
    listed = _counted(request).order_by("kind", "folded_name")
    return render(request, "tags/tags.html", {"tags": [(tag, _token(tag)) for tag in listed]})


@require_role(*CLINICAL)
@require_POST
@transaction.atomic
def change(request: StaffRequest, id: UUID) -> HttpResponse:
    """Rename or delete a tag, unless its name or its use has changed since the page was opened."""
    get_object_or_404(Tag.objects.visible_to(request.staff).select_for_update(), id=id)
    tag = _counted(request).get(id=id)
    if request.POST.get("seen") != _token(tag):
        messages.error(request, _("Someone has changed this tag meanwhile. Look at it again."))
    elif "delete" in request.POST:
        audit(request.staff, Action.DELETED, tag)
        tag.delete()
        messages.success(request, _("The tag is deleted. Its people and examinations stay."))
    else:
        try:
            tag.name = TagNameField().clean(request.POST.get("name"))
            tag.folded_name = fold(tag.name)
            with transaction.atomic():
                tag.save()
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        except IntegrityError:
            messages.error(request, _("There is already a tag of this name."))
        else:
            audit(request.staff, Action.CHANGED, tag)
            messages.success(request, _("The tag is renamed."))
    return redirect("tags")
