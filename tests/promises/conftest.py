from tests.clinic.fixtures import *  # noqa: F403
from tests.operations.services import *  # noqa: F403
from tests.servers.fixtures import *  # noqa: F403
