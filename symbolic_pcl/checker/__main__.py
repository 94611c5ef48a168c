"""`python -m checker FILE`. The exit status is 0 only if the certificate holds."""

import sys

from . import LONGEST_TEXT, Refused, check

if __name__ == "__main__":
    try:
        with open(" ".join(sys.argv[1:]), encoding="utf-8") as file:
            print(f"{check(file.read(LONGEST_TEXT + 1))}\nThe certificate holds.")
    except (OSError, UnicodeError, Refused) as error:
        print(f"The certificate is refused: {error}.", file=sys.stderr)
        sys.exit(2)
