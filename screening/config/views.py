"""The health check, and the context processor that marks a demo installation."""

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse


def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return HttpResponse("The database does not answer.\n", content_type="text/plain", status=503)
    return HttpResponse("ok\n", content_type="text/plain")


def demo_context(request: HttpRequest) -> dict[str, bool]:
    return {"is_demo": settings.DEMO}
