import pytest

from tests.runtime.rig import live


@pytest.fixture
async def rig(tmp_path):
    async with live(tmp_path) as running:
        yield running
