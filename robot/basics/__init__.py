"""Small tools that know nothing of radio or mail: the error, a memo and the TOML reader."""
