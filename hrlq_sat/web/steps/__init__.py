"""The four steps of the page: a view and its forms for each."""
