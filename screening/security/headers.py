"""Middleware that sets the Content-Security-Policy and Permissions-Policy headers."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

NOT_FRAMED = "frame-ancestors 'none'"
CONTENT_POLICY = "; ".join(
    [
        "default-src 'none'",
        "script-src 'self'",
        "style-src 'self'",
        "img-src 'self' data:",
        "connect-src 'self'",
        "form-action 'self'",
        "base-uri 'none'",
        NOT_FRAMED,
    ]
)
UNUSED_DEVICES = "camera=(), microphone=(), geolocation=()"


def browser_policy(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def with_policy(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # A browser's PDF viewer is a plug-in with styles of its own, which the full policy would block.
        is_pdf = response.get("Content-Type") == "application/pdf"
        response["Content-Security-Policy"] = NOT_FRAMED if is_pdf else CONTENT_POLICY
        response["Permissions-Policy"] = UNUSED_DEVICES
        return response

    return with_policy
