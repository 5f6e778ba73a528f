"""The web page of a result: Python gathers its data, and the files in ``assets`` are the page itself."""
