"""ADIF, as ADI text and as ADX."""
