"""CSV logs, as spreadsheets and loggers save them."""
