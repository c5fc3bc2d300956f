from tests.clinic.fixtures import *  # noqa: F403
