"""What else must happen for a route to clear where there are colour lights or train stops."""

from interlocking.proof.hints.guesses import Guesses

_LONG_MS = 3_600_000


def guess(guesses: Guesses) -> None:
    site, inputs = guesses.site, set(guesses.logic.program.inputs)
    guesses.healthy |= {tag: True for tag in inputs if tag.endswith(".train_stop_raised")}
    for name, route in guesses.table.routes.items():
        awaited = [site.berth(route.entry)] * route.approach_released + [route.platform]
        if trains := {f"{section}.clear": False for section in awaited if section}:
            guesses.before_request[name] += [(trains, 1), ({}, _LONG_MS), ({}, 1)]
        answers = {
            f"indicator_{route.hand}_lit": route.kind == "main",
            "train_stop_lowered": True,
            "train_stop_raised": False,
        }
        if field := {
            tag: on for suffix, on in answers.items() if (tag := f"{route.entry}.{suffix}") in inputs
        }:
            guesses.after_request[name].append((field, 1))
