"""EDI (REG1TEST), the format of VHF contests."""
