"""python -m compcov."""

from compcov.cli import main

raise SystemExit(main())
