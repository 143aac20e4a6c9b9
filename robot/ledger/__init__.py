"""Works out what follows from the stored facts.

`ledger.py` is the way in. It gives a `Dossier` for each edition, from which come the entries
(`roster.py`), the stages still to come (`schedule.py`) and what each sender must be told
(`told.py`).
"""
