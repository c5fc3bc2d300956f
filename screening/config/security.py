"""The security settings: hosts, HTTPS, middleware, sessions, passwords and the lock-out."""

from datetime import timedelta
from urllib.parse import urlsplit

import environ

from screening.config.environment import public_url, secret_variable

env = environ.Env()

DEMO = env.bool("RITMSCREEN_DEMO", default=False)
PUBLIC_URL = public_url()
_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *env.list("RITMSCREEN_ALLOWED_HOSTS", default=[])]
if _public.hostname:
    ALLOWED_HOSTS.append(_public.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]
BEHIND_HTTPS = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _public.scheme == "https"
if BEHIND_HTTPS:
    # The proxy must overwrite this header. No other forwarded header is read.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = _public.netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
TIMESTAMP_URL: str = secret_variable("RITMSCREEN_TIMESTAMP_URL")

SECURITY_APPS = ["axes", "django_otp", "django_otp.plugins.otp_totp", "ninja"]
MIDDLEWARE = [
    "screening.security.headers.browser_policy",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "screening.security.sessions.SignInPolicy",
    "screening.security.post_only.to_nearest_page",
    "screening.security.submissions.SubmitOnce",
    "axes.middleware.AxesMiddleware",
]

AUTH_USER_MODEL = "patients.Staff"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 12 * 3600
# Browsers share cookies between ports, so the demo would otherwise sign a user out of the real clinic.
SESSION_COOKIE_NAME = "ritmscreen_demo" if DEMO else "ritmscreen"
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validators}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]

MAX_FAILURES = AXES_FAILURE_LIMIT = 5
"""The number of wrong passwords for one sign-in name, or wrong passphrases for one key, that locks it."""
LOCKED_FOR = AXES_COOLOFF_TIME = timedelta(minutes=15)
# A whole clinic has one address, so a lock on the address would let one person's typing stop everybody.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
AXES_HANDLER = "screening.security.lockout.Handler"
AXES_USERNAME_CALLABLE = "screening.security.lockout.lockout_key"
AXES_LOCKOUT_CALLABLE = "screening.security.lockout.locked_out_page"
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_VERBOSE = False
OTP_TOTP_ISSUER = "RitmScreen"
