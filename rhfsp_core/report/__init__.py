"""What people read: sentences, tables, charts and workbooks, for pages and the terminal alike."""
