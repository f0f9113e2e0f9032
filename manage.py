#!/usr/bin/env python
from epro.cli import main

if __name__ == "__main__":
    main()
