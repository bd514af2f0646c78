"""`python -m ngqlite_console` is the `ngqlite` command."""

from ngqlite_console.main import main

raise SystemExit(main())
