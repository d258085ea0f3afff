"""``python -m dosefinding`` is the ``dosefinding`` command."""

from dosefinding.cli import main

raise SystemExit(main())
