"""The ``epierrata`` program. As ``python -m verify`` and ``python verify/``, its default command is ``report``."""

import os
import sys


def main(*, as_module: bool = False) -> None:
    from verify.runner.restart import restart_for

    # The command line would do so too, but only once it has been imported.
    restart_for("".join(sys.argv[1:2]))
    from verify import cli

    if as_module:
        cli.main(cli.with_default_command(sys.argv[1:]), prog_name="python -m verify")
    else:
        cli.main()


if __name__ == "__main__":
    if not __package__:
        # Run as a folder, this package comes first on the import path, where its parent belongs.
        sys.path[0] = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    main(as_module=True)
