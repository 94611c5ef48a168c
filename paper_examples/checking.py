"""Prints a script's checks, and makes its exit code say whether they all held."""

import sys

import symbolic_pcl as pcl


class Checks:
    def __init__(self) -> None:
        self.count = 0
        self.failed = 0

    def that(self, what: str, holds: object, *details: str) -> None:
        self.count += 1
        self.failed += not holds
        print(f"{'ok    ' if holds else 'FAILED'} {what}")
        for detail in details:
            print(f"         {detail}")

    def equal(self, what: str, derived: object, printed: object, assume: object = ()) -> None:
        """Show a derived formula beside the expected one, and prove them equal."""
        verdict = pcl.prove(f"{derived} = {printed}", assume)
        self.that(what, verdict, f"derived:  {derived}", f"expected: {printed}")

    def finish(self) -> None:
        print(f"\n{self.count - self.failed} of {self.count} checks hold.")
        sys.exit(bool(self.failed))
