"""Where output may go, and the spreadsheets in which users' text stays text."""
