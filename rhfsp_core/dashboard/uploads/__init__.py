"""Uploading files on any page, and answering what is unclear in them."""
