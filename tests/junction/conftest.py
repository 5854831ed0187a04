import pytest

from interlocking import shipped
from interlocking.principles.assemble import load_logic
from tests.junction.frame import Frame


@pytest.fixture(scope="session")
def new():
    """Makes a frame that is through its start-up locking."""
    return Frame(load_logic(shipped.site_path("junction"))).start().copy
