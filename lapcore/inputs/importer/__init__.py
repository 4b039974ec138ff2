"""From a company's spreadsheets to a study."""
