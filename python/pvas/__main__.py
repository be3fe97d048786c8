"""`python -m pvas` is the command."""

from _pvas_command import main

if __name__ == "__main__":
    main()
