from tests.clinic.fixtures import *  # noqa: F403
from tests.live.served import playback, served, visit  # noqa: F401
from tests.servers.fixtures import *  # noqa: F403
