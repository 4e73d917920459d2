"""Formats that hold sentences, their trees and their grammars."""
