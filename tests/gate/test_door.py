from structlog.testing import capture_logs

from interlocking.gate.door import BURST, LINES_PER_REPORT, REPORT_MS, Pace, Refusals
from tests.gate.rig import Clock


def test_refusals_are_all_counted_but_few_are_logged():
    clock = Clock()
    refusals = Refusals("modbus", clock)
    with capture_logs() as lines:
        for attempt in range(10_000):
            refusals.note(f"127.0.0.{attempt % 200}", "not allowed")
        assert len(lines) == LINES_PER_REPORT
        clock.now_ms += REPORT_MS
        refusals.report_when_due()
        assert lines[-1]["counts"] == {"not allowed": 10_000 - LINES_PER_REPORT}
        refusals.note("127.0.0.1", "not allowed")
        assert lines[-1]["client"] == "127.0.0.1"


def test_a_client_gets_a_burst_and_then_its_rate_however_long_it_rested():
    pace, now_ms, served = Pace(100), 3_600_000, 0
    while now_ms < 3_610_000:
        now_ms += round(pace.delay_ms(now_ms))
        served += 1
    assert served == 1000 + BURST
