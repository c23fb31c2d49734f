from xlsolver.cli import main

raise SystemExit(main())
