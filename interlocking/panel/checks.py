"""What a controller must make sure of before confirming a command. The interlocking cannot sense these things."""

from interlocking.ladder.operation import Command

ANY_CHECK = "Make sure that it is safe first."
_BLOCK = "Ask whoever placed it. Make sure that its reason has ended, and that people and tools are clear."
_SEAL = "Make sure that no tram is on the points or near them, and that nobody is working on them."
_RELEASE = "Make sure that the person on the ground is ready, and that no tram is coming that could not stop."
# By the label's first words, which is what the button says.
_CHECKS = {
    "Reset section": "Make sure, by sight or from the drivers, that no vehicle stands anywhere in the section. "
    "The interlocking will forget any tram that it has lost there.",
    "Confirm inspected and clear": "Make sure that someone has seen the whole section empty since it was reset. "
    "Signals can then clear over it.",
    "Reset signal alarms": "If a tram passed at stop, make sure that it is stopped or has cleared the junction, "
    "and speak to its driver. If a lamp failed, make sure that it is mended.",
    "Free the cancelled routes": "Make sure that every tram on this signal's routes is stopped. Tell each driver "
    "not to move on. After the release time the routes are unlocked, and points ahead of those trams can move.",
    "Break the seal of the release": f"{_SEAL} You then have a minute to use the release.",
    "Use the sealed release": f"{_SEAL} They will move when you key them, even if their section shows a tram.",
    "Unblock": _BLOCK,
    "Unblock points": f"{_BLOCK} The points may move at once.",
    "Lift reminder": _BLOCK,
    "Lift reminder from points": f"{_BLOCK} The points may move at once.",
    "Let signals work again": "Make sure that the emergency is over, and that everyone is clear of the track. "
    "Signals may clear at once.",
    "Reset point controller": "Make sure that no tram is between the call loop and the far end of the points, "
    "except one at the stop line.",
    "Reset the count": "Make sure, by sight or from the drivers, that no tram is on the single line.",
    "Reset alarms": "Make sure that the cause of each of the crossing's alarms has been found and put right.",
    "Let it open again": "Make sure that no tram is on the crossing, or has been told to cross it.",
    "Release for hand working": _RELEASE,
    "Release to the ground": _RELEASE,
    "Agree to cancel or reset": "Speak to the other post. Make sure that no train is in the block or about to enter.",
    "Cancel line clear": "Speak to the other post. Make sure that no train has left or will leave on it.",
    "Reset": "Speak to the other post. Make sure that every train which entered the block has left it, complete.",
}


def check_before(command: Command) -> str:
    return _CHECKS.get(command.label.partition(": ")[0], ANY_CHECK)
