import pytest

from tests.panel.rig import running

HALT = """\
format: 1
name: Halt
cycle: 20ms
timing: {release: 50ms, steady: 20ms, lamp: 30s}
track:
  A: {length: 120m}
  B: {length: 120m}
links:
  - [A.b, B.a]
signals:
  S1: {at: A.b}
gates:
  road: {exposes: [S1.proceed]}
"""


@pytest.fixture
async def halt(tmp_path):
    async with running(tmp_path, HALT, one_time_login=True) as rig:
        yield rig
