from pl_nand.cli import main

raise SystemExit(main())
