import pytest

from interlocking.recorder import recorder


@pytest.fixture(autouse=True)
def small_steps(monkeypatch):
    monkeypatch.setattr(recorder, "CHECKPOINT_ROWS", 20)
    monkeypatch.setattr(recorder, "FLUSH_S", 0.01)
