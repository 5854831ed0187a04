"""Traffic without faults should raise no alarm."""

from interlocking.emulator.random_run import RandomRun


def disturbances(logic, seed, duration_ms):
    """The run's findings, and any alarm that stands at a whole second."""
    run, alarms = RandomRun(logic, seed), set()
    for until_ms in range(1000, duration_ms, 1000):
        if findings := run.run(until_ms, faults=False).findings:
            return findings
        alarms.update(filter(run.simulation.value, logic.alarms))
    return sorted(alarms)
