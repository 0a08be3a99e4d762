from cyclic_dash.cli import main

raise SystemExit(main())
