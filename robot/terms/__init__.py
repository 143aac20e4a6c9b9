"""The terms of amateur radio: calls, bands and modes, locators, countries, dates and times."""
