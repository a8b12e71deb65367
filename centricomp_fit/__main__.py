"""`python -m centricomp_fit` is the `centricomp-fit` command."""

from centricomp_fit.cli import main

if __name__ == "__main__":
    main()
