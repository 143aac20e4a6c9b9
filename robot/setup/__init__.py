"""Setting a robot up: its settings, its mailbox and its contest files.

`logrobot init`, the first run in the browser and the desk all use this.
"""
