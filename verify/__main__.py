"""``python -m verify`` and ``python verify/``: the command line, with ``report`` as the default command."""

import os
import sys

if __name__ == "__main__":
    if not __package__:
        # Run as a folder, this package comes first on the import path, where its parent belongs.
        sys.path[0] = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))

    from verify.cli import main, with_default_command

    main(with_default_command(sys.argv[1:]), prog_name="python -m verify")
