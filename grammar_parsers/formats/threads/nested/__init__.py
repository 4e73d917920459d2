"""Messages in the JSON of any service, wherever they are nested."""
