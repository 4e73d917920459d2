"""The files that prose comes in. Each reader gives the text with its headings and paragraphs."""
